// A fit: measured against modelled voltage in each file, and the fitted cell's curves.
import { Plot } from './charts.js';
import { h } from './dom.js';
import { show, timeUnit } from './format.js';

/** @param {any[]} column @param {unknown} value */
const rowsWith = (column, value) => [...column.keys()].filter((row) => column[row] === value);

/** @param {PointView['tables']} tables @param {AbortSignal} signal @returns {Child[]} */
export function fitPlots({ fit, 'fit-files': files, 'fit-curves': curves }, signal) {
  /** @param {string} column @param {string} name @param {number} factor */
  const curve = (column, name, factor) =>
    new Plot(signal).lines(
      'SOC (%)',
      name,
      [...new Set(curves.temperature_c)].map((celsius) => ({
        name: `${celsius} °C`,
        data: rowsWith(curves.temperature_c, celsius).map((row) => [
          100 * curves.soc[row],
          factor * curves[column][row],
        ]),
      })),
    ).element;

  /** @param {number} file @param {number} index */
  function comparison(file, index) {
    const rows = rowsWith(fit.file, file);
    const [first, last] = [fit.time_s[rows[0]], fit.time_s[rows[rows.length - 1]]];
    const [unit, seconds] = timeUnit(last - first);
    /** @param {string} name @param {(row: number) => number} value */
    const line = (name, value) => ({ name, data: rows.map((row) => [fit.time_s[row] / seconds, value(row)]) });
    const [time, group] = [`Time (${unit})`, `${Math.random()}`];
    const caption = `${files.name[index]}, ${files.use[index]}: RMSE ${show(+files.rmse_mv?.[index]?.toFixed(1))} mV`;
    return [
      new Plot(signal, caption).lines(time, 'Voltage (V)', [
        line('measured', (row) => fit.voltage_v[row]),
        line('modelled', (row) => fit.model_voltage_v[row]),
      ]),
      new Plot(signal, 'Modelled less measured').lines(time, 'Error (mV)', [
        line('error', (row) => 1000 * (fit.model_voltage_v[row] - fit.voltage_v[row])),
      ]),
    ].map((plot) => plot.link(group, first / seconds, last / seconds).element);
  }

  return [
    fit &&
      h('section', {}, h('h2', {}, 'Measured and modelled'), h('div', 'grid pairs', ...files.file.flatMap(comparison))),
    curves &&
      h(
        'section',
        {},
        h('h2', {}, 'The fitted cell'),
        h(
          'div',
          'grid',
          curve('ocv_v', 'Rest voltage (V)', 1),
          curve('r0_ohm', 'Series resistance (mΩ)', 1000),
          curve('steady_ohm', 'Steady resistance (mΩ)', 1000),
        ),
      ),
  ];
}
