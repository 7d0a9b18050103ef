// Linked plots over time, of one point or of two.
import { Plot } from './charts.js';
import { h } from './dom.js';
import { timeUnit } from './format.js';
import { plots } from './timeline.js';

/** @param {Record<string, Columns | undefined>} tables @param {string[]} sources */
function firstOf(tables, sources) {
  return sources
    .map((source) => source.split('.'))
    .map(([table, column]) => ({ times: tables[table]?.time_s ?? [], values: tables[table]?.[column] ?? [] }))
    .find(({ times, values }) => times.length && values.length);
}

/**
 * @param {Record<string, Columns | undefined>[]} runs The tables of each, on one clock.
 * @param {AbortSignal} signal
 * @param {(seconds: number | undefined) => void} pointed Is told where the cursor is.
 */
export function seriesPlots(runs, signal, pointed) {
  const found = plots
    .map(([name, factor, lines]) => ({
      name,
      factor,
      lines: runs.flatMap((tables, run) =>
        lines.flatMap(([line, ...sources]) => {
          const series = firstOf(tables, sources);
          return series ? [{ ...series, name: runs.length > 1 ? `${'AB'[run]} ${line}` : line, dashed: run > 0 }] : [];
        }),
      ),
    }))
    .filter((plot) => plot.lines.length);
  const all = found.flatMap((plot) => plot.lines);
  const [first, last] = [
    Math.min(...all.map((line) => line.times[0])),
    Math.max(...all.map((line) => line.times.at(-1))),
  ];
  const [unit, seconds] = timeUnit(last - first);
  const group = `${Math.random()}`;
  return (
    found.length > 0 &&
    h(
      'div',
      'grid',
      ...found.map(({ name, factor, lines }) => {
        const inKw = name.endsWith('(W)') && lines.some((line) => line.values.some((watts) => Math.abs(watts) > 2000));
        const drawn = lines.map((line) => ({
          ...line,
          data: line.times.map((time, row) => [
            time / seconds,
            line.values[row] === null ? null : (line.values[row] * factor) / (inKw ? 1000 : 1),
          ]),
        }));
        return new Plot(signal)
          .lines(`Time (${unit})`, inKw ? name.replace('(W)', '(kW)') : name, drawn)
          .link(group, first / seconds, last / seconds)
          .on('updateAxisPointer', (event) => pointed(event.axesInfo[0] && event.axesInfo[0].value * seconds)).element;
      }),
    )
  );
}
