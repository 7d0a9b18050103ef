// The stages' series on one clock, which includes the time at charging stops.
import { interpolate } from './geometry.js';

/** A drive's own clock stands still at a stop. @param {PointView['tables']} tables @returns {Columns | undefined} */
function driveWithStops({ drive, 'drive-stops': planned, 'charge-stops': charged }) {
  if (!drive?.time_s || !planned || planned.time_s.length !== charged?.time_s.length) return drive;
  /** @type {Columns} */
  const timed = Object.fromEntries(Object.keys(drive).map((name) => [name, []]));
  let [next, shift] = [0, 0];
  /** @param {number} row @param {number} time @param {object} changes */
  const add = (row, time, changes = {}) =>
    Object.keys(drive).forEach((name) =>
      timed[name].push(/** @type {Row} */ ({ time_s: time, ...changes })[name] ?? drive[name][row]),
    );
  drive.time_s.forEach((time, row) => {
    for (; time >= planned.time_s[next]; next++) {
      const end = charged.time_s[next] + charged.duration_s[next];
      const standing = { speed_m_s: 0, power_w: 0, distance_m: planned.distance_m[next] };
      add(row, planned.time_s[next] + shift, standing);
      add(row, end, standing);
      shift = end - planned.time_s[next];
    }
    add(row, time + shift);
  });
  return timed;
}

/**
 * A plan has its own idea of time, so it is laid over the trip by distance.
 * @param {Columns} route @param {Columns} drive
 */
function routeAsDriven(route, drive) {
  const [distances, times] = [drive.distance_m.map((metres) => -metres).reverse(), [...drive.time_s].reverse()];
  return {
    ...route,
    time_s: route.distance_m.map((metres, row) =>
      metres === route.distance_m[row - 1]
        ? interpolate(distances, times, -metres)
        : interpolate(drive.distance_m, drive.time_s, metres),
    ),
  };
}

/** @param {Columns} drive @param {Columns} simulate @returns {Columns} */
function asSimulated(drive, simulate) {
  const { time_s, speed_m_s, distance_m } = simulate;
  if (!drive.height_m) return { time_s, speed_m_s, distance_m };
  const height_m = distance_m.map((metres) => interpolate(drive.distance_m, drive.height_m, metres));
  return { time_s, speed_m_s, distance_m, height_m };
}

/** @param {PointView['tables']} tables @returns {Record<string, Columns | undefined>} */
export function onOneClock(tables) {
  const { simulate, route } = tables;
  const wanted = driveWithStops(tables);
  // The simulated vehicle may have fallen behind the drive, and then it knows best where it was at each time.
  const drive = wanted && simulate?.distance_m ? asSimulated(wanted, simulate) : wanted;
  return {
    ...tables,
    drive,
    route: route?.distance_m && drive?.distance_m ? routeAsDriven(route, drive) : route,
    simulate: simulate && {
      power_w: simulate.current_a?.map((amperes, row) => amperes * simulate.voltage_v[row]),
      ...simulate,
    },
  };
}

/**
 * Each plot's axis, the factor to its unit, and its lines. A line has a name, and the columns of which it takes the
 * first that the run has.
 * @type {[string, number, string[][]][]}
 */
export const plots = [
  ['Speed (km/h)', 3.6, [['speed', 'drive.speed_m_s']]],
  ['Height (m)', 1, [['height', 'drive.height_m', 'route.height_m']]],
  [
    'SOC (%)',
    100,
    [
      ['simulated', 'simulate.soc', 'charge.soc', 'estimate.reference_soc'],
      ['estimated', 'estimate.soc'],
      ['planned', 'route.soc'],
    ],
  ],
  ['Battery power (W)', 1, [['power', 'simulate.power_w', 'charge.power_w', 'drive.power_w']]],
  ['Voltage (V)', 1, [['voltage', 'simulate.voltage_v', 'charge.voltage_v']]],
  ['Current (A)', 1, [['current', 'simulate.current_a', 'charge.current_a']]],
  [
    'Temperature (°C)',
    1,
    [
      ['battery', 'simulate.temperature_c', 'charge.temperature_c'],
      ['cabin', 'simulate.cabin_c', 'charge.cabin_c', 'drive.cabin_c'],
    ],
  ],
  [
    'Cooling (W)',
    1,
    [
      ['battery', 'charge.battery_cooling_w'],
      ['cabin', 'charge.cabin_cooling_w'],
    ],
  ],
  ['Estimate error (points)', 1, [['error', 'estimate.error_pct']]],
  ['Health (%)', 100, [['health', 'simulate.health']]],
];
