// A car's place on the roads, and its choice at the next junction.
import { decode, distance, interpolate, offset } from './geometry.js';

/** A road in one direction. */
class Way {
  /** @param {Road} road @param {boolean} forward */
  constructor(road, forward) {
    /** @type {() => Way} */
    this.reversed = () => new Way(road, !forward);
    this.places = forward ? decode(road.line) : decode(road.line).reverse();
    this.from = forward ? road.from : road.to;
    this.to = forward ? road.to : road.from;
    this.limitKmH = forward ? road.forward_km_h : road.backward_km_h;
    let metres = 0;
    this.metres = this.places.map((place, index) => (metres += distance(this.places[Math.max(index - 1, 0)], place)));
    this.length = Math.max(metres, 1);
    // Heights are too coarse for the slope of a short road.
    this.grade = Math.min(Math.max(((forward ? 1 : -1) * (road.rise_m ?? 0)) / Math.max(metres, 200), -0.15), 0.15);
  }

  /** @param {number} metres @returns {Place} */
  at(metres) {
    const [lat, lon] = [0, 1].map((part) =>
      interpolate(
        this.metres,
        this.places.map((place) => place[part]),
        metres,
      ),
    );
    return [lat, lon];
  }

  /** The angle from the end of another way to the start of this, positive to the right. @param {Way} before */
  turnFrom(before) {
    const [x, y] = offset(before.at(before.length - 20), before.at(before.length));
    const [u, v] = offset(this.at(0), this.at(20));
    return Math.atan2(y * u - x * v, x * u + y * v);
  }
}

export class RoadWalker {
  /** @type {Map<number, Way[]>} */
  #leaving = new Map();
  /** The ways on from the next junction, from left to right. @type {Way[]} */
  #options = [];
  #choice = 0;
  #metres = 0;

  /** @param {RoadView} view @param {Place} near */
  constructor(view, near) {
    this.setRoads(view);
    const spots = [...this.#leaving.values()]
      .flat()
      .flatMap((way) => way.places.slice(0, -1).map((place, index) => ({ way, index, gap: distance(place, near) })));
    if (!spots.length) throw new Error('There is no road near that place.');
    const { way, index } = spots.reduce((best, spot) => (spot.gap < best.gap ? spot : best));
    this.way = way;
    this.#enter(way);
    this.#metres = way.metres[index];
  }

  get place() {
    return this.way.at(this.#metres);
  }

  get next() {
    return this.#options[this.#choice];
  }

  get advice() {
    return `${this.#choice + 1} of ${this.#options.length}, in ${Math.round(this.way.length - this.#metres)} m`;
  }

  /** @param {RoadView} view */
  setRoads(view) {
    const ways = view.roads.flatMap((road) => [new Way(road, true), new Way(road, false)]);
    this.#leaving = Map.groupBy(
      ways.filter((way) => way.limitKmH),
      (way) => way.from,
    );
  }

  /** @param {number} side −1 for further left, and 1 for further right. */
  steer(side) {
    this.#choice = Math.min(Math.max(this.#choice + side, 0), this.#options.length - 1);
  }

  /** @param {number} metres */
  advance(metres) {
    for (this.#metres += metres; this.#metres >= this.way.length; this.#enter(this.next))
      this.#metres -= this.way.length;
  }

  /** Where no road goes on, as at the edge of a map, the car turns back even on a one-way street. @param {Way} way */
  #enter(way) {
    const all = this.#leaving.get(way.to) ?? [];
    const onward = all.filter((next) => next.to !== way.from || Math.abs(next.length - way.length) > 1);
    this.way = way;
    this.#options = (onward.length ? onward : [way.reversed()]).sort((a, b) => a.turnFrom(way) - b.turnFrom(way));
    const bends = this.#options.map((next) => Math.abs(next.turnFrom(way)));
    this.#choice = bends.indexOf(Math.min(...bends));
  }
}
