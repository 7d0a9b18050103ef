// One live vehicle: its health, its history and its alerts.
import { downloadLink, get } from './api.js';
import { Plot } from './charts.js';
import { empty, every, field, figures, fill, h, select, table } from './dom.js';
import { percent, show, timeUnit } from './format.js';

const PLOTTED_ROWS = 1500;
const SHOWN_ALERTS = 20;
const REFRESH_MS = 5000;
const PERIODS = [
  ['3600', 'last hour'],
  ['86400', 'last day'],
  ['604800', 'last week'],
  ['7776000', 'last 90 days'],
];
const PLOTS = [
  ['soc', 'SOC (%)'],
  ['voltage_v', 'Voltage (V)'],
  ['current_a', 'Current (A)'],
  ['temperature_c', 'Temperature (°C)'],
];

/** @param {number} seconds Unix time. */
export const moment = (seconds) => new Date(1000 * seconds).toLocaleString();

/** @param {Record<string, any>} vehicle @returns {string[][]} */
function estimates(vehicle) {
  /** @param {string} name @param {number | undefined} value @param {number} deviation @param {number} scale */
  const figure = (name, value, deviation, scale) =>
    value === undefined
      ? []
      : [
          [
            name,
            `${show(Number((scale * value).toPrecision(3)))} ± ${show(Number((scale * deviation).toPrecision(2)))}`,
          ],
        ];
  return [
    ['SOC', vehicle.soc === undefined ? 'unknown' : percent(vehicle.soc)],
    ...figure('Capacity (Ah)', vehicle.capacity_ah, vehicle.capacity_deviation_ah, 1),
    ...figure('Resistance (% of new)', vehicle.resistance_ratio, vehicle.resistance_deviation, 100),
    ...figure('Can give (kW)', vehicle.discharge_power_w, vehicle.discharge_power_deviation_w, 0.001),
    ...figure('Can take (kW)', vehicle.charge_power_w, vehicle.charge_power_deviation_w, 0.001),
  ];
}

/**
 * A line of one column, which is broken at each gap.
 * @param {Record<string, any>[]} rows @param {string} column @param {number} end @param {number} unitS
 */
const line = (rows, column, end, unitS) =>
  rows.flatMap((row) => {
    const time = (row.time - end) / unitS;
    const value = column === 'soc' && row.soc !== undefined ? 100 * row.soc : row[column];
    const point = [time, value ?? null];
    return row.follows_gap ? [[time, null], point] : [point];
  });

/** @param {Page} page @param {string} id */
async function alertTable(page, id) {
  const { total } = await get('alerts', page.signal, { vehicle: id, limit: 0 });
  const { alerts } = await get('alerts', page.signal, { vehicle: id, offset: Math.max(total - SHOWN_ALERTS, 0) });
  const rows = alerts
    .reverse()
    .map((/** @type {Record<string, any>} */ alert) => [moment(alert.time), alert.kind, alert.message]);
  return total ? table(['Time', 'Alert', 'Message'], rows) : empty('It has raised no alert.');
}

/** @param {Page} page @param {string} id @returns {Promise<Child[]>} */
export async function vehicleView(page, id) {
  const path = `vehicles/${encodeURIComponent(id)}`;
  const summary = h('div');
  const alerts = h('div');
  const plots = PLOTS.map(([, name]) => new Plot(page.signal, name));
  const period = select(PERIODS, page.params.get('period'), (chosen) => {
    page.remember({ period: chosen });
    draw();
  });
  const draw = () =>
    fill(summary, async () => {
      const vehicle = await get(path, page.signal);
      const end = vehicle.time ?? 0;
      const seconds = Number(period.value);
      const query = { from: end - seconds, step_s: seconds / PLOTTED_ROWS };
      const { rows } = await get(`${path}/history`, page.signal, query);
      const [unit, unitS] = timeUnit(end - (rows[0]?.time ?? end));
      PLOTS.forEach(([column, name], index) =>
        plots[index].lines(`Time from the last sample (${unit})`, name, [
          { name, data: line(rows, column, end, unitS), colour: index },
        ]),
      );
      alerts.replaceChildren(await alertTable(page, id));
      return [figures(estimates(vehicle))];
    });
  every(REFRESH_MS, page.signal, draw);
  const files = ['history.parquet', 'history.csv', 'load.csv'].map((name) =>
    downloadLink(`${path}/files/${name}`, name),
  );
  return [
    h('h1', {}, h('a', { href: '#fleet' }, 'Fleet'), ` / ${id}`),
    summary,
    h('div', 'row', field('Period', period), ...files),
    h('div', 'grid', ...plots.map((plot) => plot.element)),
    alerts,
  ];
}
