// Line, heat-map and Pareto plots of a sweep. Every datum ends with the number of a point, which a click opens.
import { axis, colour, legend, palette } from './charts.js';
import { label, show, words } from './format.js';

/** @typedef {{x: string, y: string, value: string, x_way: string, value_way: string}} Choice */

/** @param {Level} level */
const textOf = ({ label: text, from, to }) => text ?? (from === to ? show(from) : `${show(from)} to ${show(to)}`);

/** @param {Level} level */
const middle = ({ from = 0, to = 0 }) => (from + to) / 2;

/** @param {string} column */
const unitOf = (column) => /\((?!fraction)(.+)\)$/.exec(label(column))?.[1] ?? '';

/** @param {string} column */
const named = (column) => label(column, 'no unit');

/** @param {string} column @param {Level[]} levels @param {'x' | 'y'} which */
function levelAxis(column, levels, which) {
  const isText = levels.some((level) => level.label !== undefined);
  const data = levels.map((level) => level.label ?? show(+middle(level).toPrecision(4)));
  return { ...axis(isText ? words(column) : named(column), which), type: 'category', data };
}

/** @param {Choice} choice @param {Grid} grid */
const tooltip = ({ x, y, value }, grid) => ({
  formatter(/** @type {{data: number[]}} */ { data }) {
    const cell = grid.cells.find((each) => each.point === data.at(-1));
    return (
      cell &&
      [
        `${label(x)}: ${textOf(grid.x[cell.x])}`,
        y && `${label(y)}: ${textOf(grid.y[cell.y])}`,
        `${label(value)}: ${show(cell.mean)}`,
        cell.count > 1 && `the mean of ${show(cell.count)} points, from ${show(cell.min)} to ${show(cell.max)}`,
      ]
        .filter(Boolean)
        .join('\n')
    );
  },
});

/** @param {SweepSource} source @param {Choice} choice */
async function line(source, choice) {
  const grid = await source.grid({
    value: choice.value,
    x: choice.x,
    y: choice.y,
    x_levels: 200,
    y_levels: palette.length,
  });
  const isText = grid.x.some((level) => level.label !== undefined);
  /** @param {string} name @param {GridCell[]} cells @param {'mean' | 'min' | 'max'} part */
  const series = (name, cells, part) => ({
    type: 'line',
    name,
    symbol: 'circle',
    showAllSymbol: true,
    symbolSize: grid.x.length > 40 ? 4 : 8,
    lineStyle: { type: part === 'mean' ? 'solid' : 'dotted', width: isText ? 0 : 1.5 },
    data: cells.map((cell) => [isText ? cell.x : middle(grid.x[cell.x]), cell[part], cell.point]),
  });
  const lines = choice.y
    ? grid.y.map((level, y) =>
        series(
          level.label ?? `${textOf(level)} ${unitOf(choice.y)}`.trim(),
          grid.cells.filter((cell) => cell.y === y),
          'mean',
        ),
      )
    : /** @type {const} */ (['mean', 'min', 'max'])
        .slice(0, grid.cells.some((cell) => cell.count > 1) ? 3 : 1)
        .map((part) => series(part, grid.cells, part));
  return (
    grid.cells.length > 0 && {
      xAxis: isText ? levelAxis(choice.x, grid.x, 'x') : axis(named(choice.x), 'x'),
      yAxis: axis(named(choice.value), 'y'),
      legend: legend(lines.length > 1),
      tooltip: tooltip(choice, grid),
      series: lines,
    }
  );
}

/** @param {SweepSource} source @param {Choice} choice */
async function heat(source, choice) {
  if (!choice.y) throw new Error('A heat map needs a second column. Choose one under "And by".');
  const grid = await source.grid({ value: choice.value, x: choice.x, y: choice.y, x_levels: 80, y_levels: 50 });
  const means = grid.cells.map((cell) => cell.mean);
  const [min, max] = [Math.min(...means), Math.max(...means)];
  return (
    grid.cells.length > 0 && {
      about: `${named(choice.value)} over ${label(choice.x)} and ${label(choice.y)}`,
      xAxis: levelAxis(choice.x, grid.x, 'x'),
      yAxis: { ...levelAxis(choice.y, grid.y, 'y'), nameGap: 70 },
      grid: { left: 90, right: 16, top: 44, bottom: 42 },
      tooltip: tooltip(choice, grid),
      visualMap: {
        min,
        max,
        dimension: 2,
        orient: 'horizontal',
        left: 'center',
        top: 0,
        text: [show(max), `${named(choice.value)}:  ${show(min)}`],
        textStyle: { color: colour('text') },
        inRange: { color: ['#40215e', '#33628d', '#23958a', '#6cc85c', '#f4e03c'] },
      },
      series: [
        { type: 'heatmap', progressive: 0, data: grid.cells.map((cell) => [cell.x, cell.y, cell.mean, cell.point]) },
      ],
    }
  );
}

/** @param {SweepSource} source @param {Choice} choice */
async function pareto(source, { x, value, x_way: xWay, value_way: valueWay }) {
  const [front, all] = await Promise.all([
    source.pareto({ column: x, way: xWay }, { column: value, way: valueWay }),
    source.grid({ value, x, y: value, x_levels: 60, y_levels: 60 }),
  ]);
  return (
    front.length > 0 && {
      xAxis: axis(named(x), 'x'),
      yAxis: axis(named(value), 'y'),
      legend: legend(true),
      tooltip: {
        formatter: (/** @type {{data: number[]}} */ { data }) =>
          `point ${data[2]}\n${label(x)}: ${show(data[0])}\n${label(value)}: ${show(data[1])}`,
      },
      series: [
        {
          type: 'scatter',
          name: 'all points, grouped',
          color: colour('road'),
          symbolSize: 6,
          progressive: 0,
          data: all.cells.map((cell) => [middle(all.x[cell.x]), cell.mean, cell.point]),
        },
        {
          type: 'line',
          name: 'Pareto front',
          color: palette[1],
          symbol: 'circle',
          symbolSize: 8,
          showAllSymbol: true,
          data: front.map((row) => [row[x], row[value], row.point]),
        },
      ],
    }
  );
}

/** Each gives a plot's options, or false if no point has the columns. */
export const sweepPlots = { line, heat, pareto };
