// Places and lines. Over the size of a view, the Earth is taken as flat.

export const metresPerDegree = 111_195;

/** @param {string} text An encoded polyline. @returns {Place[]} */
export function decode(text) {
  /** @type {number[]} */
  const sums = [];
  let bits = 0;
  let shift = 0;
  for (let index = 0; index < text.length; index++) {
    const code = text.charCodeAt(index) - 63;
    bits |= (code & 31) << shift;
    shift += 5;
    if (code < 32) {
      sums.push((sums.at(-2) ?? 0) + (bits & 1 ? ~(bits >> 1) : bits >> 1));
      bits = shift = 0;
    }
  }
  return Array.from({ length: sums.length / 2 }, (_, n) => [sums[2 * n] / 1e5, sums[2 * n + 1] / 1e5]);
}

/** Metres east and north. @param {Place} from @param {Place} to */
export const offset = (from, to) => [
  (to[1] - from[1]) * metresPerDegree * Math.cos((from[0] * Math.PI) / 180),
  (to[0] - from[0]) * metresPerDegree,
];

/** @param {Place} from @param {Place} to */
export const distance = (from, to) => Math.hypot(...offset(from, to));

/** South, west, north and east. @param {Place[]} places */
export const boundsOf = (places) =>
  places.reduce(
    ([south, west, north, east], [lat, lon]) => [
      Math.min(south, lat),
      Math.min(west, lon),
      Math.max(north, lat),
      Math.max(east, lon),
    ],
    [90, 180, -90, -180],
  );

/**
 * Linear in a table whose xs never fall, and level beyond its ends. Where several are equal, the first counts.
 * @param {number[]} xs @param {number[]} ys @param {number} x
 */
export function interpolate(xs, ys, x) {
  let [low, high] = [0, xs.length - 1];
  if (x <= xs[low] || x > xs[high]) return ys[x <= xs[low] ? low : high];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    [low, high] = xs[middle] < x ? [middle, high] : [low, middle];
  }
  return ys[low] + ((ys[high] - ys[low]) * (x - xs[low])) / (xs[high] - xs[low]);
}
