// Numbers and column names for people to read.

/** The unit that each ending of a name stands for. The first that fits counts. @type {[RegExp, string][]} */
const units = [
  [/_m_s$/, 'm/s'],
  [/_m_s2$/, 'm/s²'],
  [/_k_s$/, 'K·s'],
  [/_j_k$/, 'J/K'],
  [/_w_k$/, 'W/K'],
  [/_j_mol$/, 'J/mol'],
  [/_per_kwh$/, 'per kWh'],
  [/(?<=max_(dis)?charge|current)_c$/, 'C-rate'],
  [/_ms$/, 'ms'],
  [/_s$/, 's'],
  [/_h$/, 'h'],
  [/_m$/, 'm'],
  [/_m2$/, 'm²'],
  [/_kwh$/, 'kWh'],
  [/_wh$/, 'Wh'],
  [/_kw$/, 'kW'],
  [/_w$/, 'W'],
  [/_ah$/, 'Ah'],
  [/_a$/, 'A'],
  [/_mv$/, 'mV'],
  [/_v$/, 'V'],
  [/_c$/, '°C'],
  [/_k$/, 'K'],
  [/_pct$/, '%'],
  [/_ohm$/, 'Ω'],
  [/_kg$/, 'kg'],
  [/_nm$/, 'N·m'],
  [/_n$/, 'N'],
  [/(?<=soc|soc_guess|deviation|health|grade)$/, 'fraction'],
  [/(?<=stops|iterations|labels|solves|cycles|trips|replans|repetitions)$/, 'count'],
  [/(?<=years)$/, 'years'],
  [/(?<=cost)$/, 'currency'],
  [/(?<=\.objective)$/, 'in its own unit'],
];

/** A column's name with its unit, as in "drive energy (Wh)". @param {string} name @param {string} [otherwise] */
export function label(name, otherwise) {
  const [ending, unit] = units.find(([pattern]) => pattern.test(name)) ?? [/$/, otherwise];
  const words = name
    .replace(ending, '')
    .replace(/[._]/g, ' ')
    .replace(/\b(soc|rmse|ocv)\b/g, (word) => word.toUpperCase());
  return unit ? `${words} (${unit})` : words;
}

/** The name of a column without its unit, for a column of texts. @param {string} name */
export const words = (name) => name.replace(/[._]/g, ' ');

/** Five digits, but every digit before the point. @param {unknown} value */
export function show(value) {
  if (typeof value !== 'number') return `${value ?? ''}`;
  if (value !== 0 && Math.abs(value) < 1e-4) return value.toExponential(2);
  return (value + 0).toLocaleString(
    'en',
    Math.abs(value) >= 1e4 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 5 },
  );
}

/** The unit in which a span of time reads best, and its seconds. @param {number} seconds @returns {[string, number]} */
export function timeUnit(seconds) {
  if (seconds > 1e8) return ['years', 31_557_600];
  if (seconds > 3e5) return ['days', 86_400];
  return seconds > 15_000 ? ['h', 3600] : seconds > 300 ? ['min', 60] : ['s', 1];
}

/** @param {number} seconds */
export function duration(seconds) {
  const [unit, size] = seconds < 1 ? ['ms', 1e-3] : timeUnit(seconds);
  return `${(seconds / size).toLocaleString('en', { maximumSignificantDigits: 3 })} ${unit}`;
}

/** @param {number} share */
export const percent = (share, decimals = 1) => `${(100 * share).toFixed(decimals)} %`;
