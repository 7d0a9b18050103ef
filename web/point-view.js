// One point of a run, or two overlaid: on the page and in a report.
import { palette } from './charts.js';
import { figures, h, problem, table } from './dom.js';
import { fitPlots } from './fit-plots.js';
import { duration, label, percent } from './format.js';
import { boundsOf, interpolate } from './geometry.js';
import { MapCanvas } from './map.js';
import { drawRoute, placesOf, searchPlayer } from './route-layers.js';
import { seriesPlots } from './series-plots.js';
import { onOneClock } from './timeline.js';

/** @param {number} factor @param {string} unit */
const inUnit = (factor, unit) => (/** @type {number} */ value) =>
  `${(value * factor).toLocaleString('en', { maximumSignificantDigits: 4 })} ${unit}`;

/**
 * Each figure's name, its form, and the columns of which it takes the first.
 * @type {[string, (value: number) => string, ...string[]][]}
 */
const headlines = [
  ['Distance', inUnit(1e-3, 'km'), 'drive.distance_m', 'route.distance_m'],
  ['Duration', duration, 'simulate.duration_s', 'drive.duration_s', 'route.duration_s'],
  ['Energy to drive', inUnit(1e-3, 'kWh'), 'drive.energy_wh', 'route.energy_wh'],
  ['Stops', String, 'route.charge_stops'],
  ['Charging', duration, 'charge.duration_s', 'route.charging_s'],
  ['Final SOC', percent, 'simulate.final_soc', 'charge.final_soc', 'route.final_soc', 'estimate.final_soc'],
  ['Warmest battery', inUnit(1, '°C'), 'simulate.max_temperature_c', 'charge.max_battery_c'],
  ['SOC RMSE', inUnit(1, 'points'), 'estimate.soc_rmse_pct', 'train.soc_rmse_pct'],
  ['Voltage RMSE', inUnit(1, 'mV'), 'fit.voltage_rmse_mv'],
  ['Left-out RMSE', inUnit(1, 'mV'), 'fit.validation_rmse_mv'],
  ['Capacity', inUnit(1, 'Ah'), 'fit.capacity_ah'],
];

/** What went wrong at a point, or its main figures. @param {Row} row @returns {Child[]} */
export function outcome(row) {
  const pairs = headlines.flatMap(([name, form, ...columns]) =>
    columns
      .map((column) => row[column])
      .filter((value) => typeof value === 'number')
      .slice(0, 1)
      .map((value) => [name, form(value)]),
  );
  return [
    row.status !== 'ok' && problem(`${row.status}: ${row.error ?? 'it has not been computed.'}`),
    pairs.length > 0 && figures(pairs),
    ...Object.keys(row)
      .filter((column) => column.endsWith('.warning') && row[column])
      .map((column) => h('p', 'card', h('strong', {}, `Warning from ${column.split('.')[0]}: `), `${row[column]}`)),
  ];
}

/** Tables that are not series, each behind its name. @param {PointView['tables']} tables */
export const sideTables = (tables) =>
  Object.entries(tables)
    .filter(([name]) => name.includes('-') && !['route-trials', 'fit-curves'].includes(name))
    .map(([name, columns]) =>
      h(
        'details',
        {},
        h('summary', {}, name.replace('-', ' ')),
        table(
          Object.keys(columns).map((column) => label(column)),
          Object.values(columns)[0]
            .slice(0, 300)
            .map((_, row) => Object.values(columns).map((column) => column[row])),
        ),
      ),
    );

/** @param {PointView[]} views One or two. @param {AbortSignal} signal @returns {Child[]} */
export function pointView(views, signal) {
  const [{ tables, row, roads }, other] = views;
  const timed = views.map((view) => onOneClock(view.tables));
  const map = tables.route?.lat ? new MapCanvas() : undefined;
  if (map) {
    const second = other?.tables.route?.lat ? placesOf(other.tables.route) : [];
    map.open(roads, boundsOf([...placesOf(tables.route), ...second]));
    map.layer('other', () => map.line(second, palette[3], 11));
    drawRoute(map, tables);
  }

  /** @param {number | undefined} seconds */
  const pointed = (seconds) =>
    map?.layer('cursor', () => {
      const { time_s: times, lat, lon } = timed[0].route ?? {};
      if (seconds !== undefined)
        map.dot([interpolate(times, lat, seconds), interpolate(times, lon, seconds)], palette[0]);
    });
  const columns = [...new Set(views.flatMap((view) => Object.keys(view.row)))].filter((column) =>
    views.some((view) => (view.row[column] ?? null) !== null),
  );
  return [
    ...views.flatMap((view, run) => [other && h('h2', {}, `Run ${'AB'[run]}`), ...outcome(view.row)]),
    map?.element,
    tables['route-trials'] && searchPlayer(tables['route-trials'], map, signal, false),
    seriesPlots(timed, signal, pointed),
    ...fitPlots(tables, signal),
    h('h2', {}, 'Results'),
    h(
      'details',
      { open: !!other || (row.status === 'ok' && !Object.keys(tables).length) },
      h('summary', {}, 'all columns'),
      table(
        ['Column', ...(other ? ['A', 'B'] : ['Value'])],
        columns.map((column) => [label(column), ...views.map((view) => view.row[column])]),
      ),
    ),
    ...sideTables(tables),
  ];
}
