// A fit: measured against modelled voltage in each file, and the fitted cell's curves.
import { Plot } from './charts.js';
import { h } from './dom.js';
import { show, timeUnit } from './format.js';

/** @param {any[]} column @param {unknown} value */
const rowsWith = (column, value) => [...column.keys()].filter((row) => column[row] === value);

/** @param {PointView['tables']} tables @param {AbortSignal} signal @returns {Child[]} */
export function fitPlots({ fit, 'fit-files': files, 'fit-curves': curves }, signal) {
  /** @param {string} column @param {string} name @param {number} factor */
  const curve = (column, name, factor) => new Plot(signal).lines('SOC (%)', name,
    [...new Set(curves.temperature_c)].map((celsius) => ({
      name: `${celsius} °C`,
      data: rowsWith(curves.temperature_c, celsius).map((row) => [100 * curves.soc[row], factor * curves[column][row]]),
    }))).element;

  /** @param {number} file @param {number} index */
  function comparison(file, index) {
    const rows = rowsWith(fit.file, file);
    const [first, last] = [fit.time_s[rows[0]], fit.time_s[rows[rows.length - 1]]];
    const [unit, seconds] = timeUnit(last - first);
    /** @param {string} name @param {number[]} volts */
    const line = (name, volts) => ({ name, data: rows.map((row) => [fit.time_s[row] / seconds, volts[row]]) });
    return new Plot(signal, `${files.name[index]}, ${files.use[index]}: RMSE ${show(+files.rmse_mv?.[index]?.toFixed(1))} mV`)
      .lines(`Time (${unit})`, 'Voltage (V)', [line('measured', fit.voltage_v), line('modelled', fit.model_voltage_v)])
      .link(`${Math.random()}`, first / seconds, last / seconds).element;
  }

  return [
    fit && h('section', {}, h('h2', {}, 'Measured and modelled'), h('div', 'grid', ...files.file.map(comparison))),
    curves && h('section', {}, h('h2', {}, 'The fitted cell'), h('div', 'grid',
      curve('ocv_v', 'Rest voltage (V)', 1),
      curve('r0_ohm', 'Series resistance (mΩ)', 1000),
      curve('steady_ohm', 'Steady resistance (mΩ)', 1000))),
  ];
}
