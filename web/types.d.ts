// The API's replies, as /openapi/v1.json describes them, and what the modules pass to each other.
declare const echarts: {
  init(element: HTMLElement, theme: null, size: object): Chart;
  connect(group: string): void;
};

interface Chart {
  group: string;
  setOption(option: object, how?: object): void;
  getOption(): { dataZoom: { start: number; end: number }[] };
  dispatchAction(action: object): void;
  on(event: string, handle: (event: any) => void): void;
  resize(size: object): void;
  dispose(): void;
}

/** What a view is given. Its signal ends when the user leaves. */
interface Page {
  params: URLSearchParams;
  signal: AbortSignal;
  /** Changes the address without drawing the view again. An empty value removes its key. */
  remember(changes: Record<string, Value | undefined>): void;
}

type Child = Node | string | false | null | undefined;
type Value = string | number | null;
type Row = Record<string, Value>;
type Columns = Record<string, any[]>;
type Place = [lat: number, lon: number];

interface Line {
  name: string;
  data: Value[][];
  colour?: number;
  dashed?: boolean;
  dots?: boolean;
}

interface FileRef {
  path: string;
  sha256: string;
}
interface MapFiles {
  map: FileRef;
  elevation: FileRef[];
}
interface Submission {
  text: string;
  file_name?: string;
  files?: Record<string, FileRef>;
}
interface Catalogue {
  vehicles: string[];
  examples: Submission[];
  maps: MapFiles[];
  map_downloads: boolean;
}
interface Problem {
  file: string;
  line: number;
  message: string;
}

interface Run {
  id: string;
  name: string;
  state: string;
  error?: string;
  created: string;
  finished?: string;
  trace_id: string;
  points: number;
  infeasible: number;
  failed: number;
  stages: { name: string; service: string; computations: number; done: number; waiting: boolean }[];
}

interface Road {
  from: number;
  to: number;
  forward_km_h: number;
  backward_km_h: number;
  line: string;
  rise_m?: number;
}
interface Charger {
  lat: number;
  lon: number;
  power_kw: number;
}
interface RoadView {
  bounds: number[];
  complete: boolean;
  roads: Road[];
  chargers: Charger[];
}

interface Span {
  service: string;
  name: string;
  span_id: string;
  parent_span_id?: string;
  start: string;
  end: string;
  error?: string;
}

interface PointView {
  row: Row;
  tables: Record<string, Columns>;
  has_series: boolean;
  roads?: RoadView;
  spans: Span[];
}

interface Level {
  label?: string;
  from?: number;
  to?: number;
}
interface GridCell {
  x: number;
  y: number;
  count: number;
  mean: number;
  min: number;
  max: number;
  point: number;
}
interface Grid {
  x: Level[];
  y: Level[];
  cells: GridCell[];
}
interface GridQuery {
  value: string;
  x: string;
  y?: string;
  x_levels: number;
  y_levels: number;
}
interface Goal {
  column: string;
  way: string;
}

/** A sweep's results: from the server, or from inside a report. */
interface SweepSource {
  /** The rows that can be paged through. */
  count: number;
  rows(sort: string, descending: boolean, offset: number, limit: number): Promise<Row[]>;
  grid(query: GridQuery): Promise<Grid>;
  pareto(first: Goal, second: Goal): Promise<Row[]>;
  /** The address of one point, if it has one. */
  link?(point: number): string;
}

interface Reading {
  state: number[];
  speed_m_s: number;
  distance_m: number;
  current_a: number;
  voltage_v: number;
  soc: number;
  temperature_c: number;
  health: number;
}

interface Status {
  services: {
    service: string;
    instance: string;
    product_version: string;
    cores: number;
    ready: boolean;
    points_per_s: number;
    cell_steps_per_s: number;
    samples_per_s: number;
  }[];
  backlog: { stage: string; computations: number; queued_batches: number; taken_batches: number }[];
  running_runs: number;
}
