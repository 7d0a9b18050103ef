// A map on a canvas, drawn from the roads that the server has read. It loads no tiles.
import { colour, palette } from './charts.js';
import { button, h } from './dom.js';
import { show } from './format.js';
import { decode, metresPerDegree, offset } from './geometry.js';

export class MapCanvas {
  /** What is drawn over the roads, in order. @type {Map<string, () => void>} */
  #layers = new Map();
  /** Slow, middling and fast roads, in metres from the origin. @type {Path2D[]} */
  #roads = [];
  /** @type {Charger[]} */
  #chargers = [];
  /** @type {Place} */
  #origin = [0, 0];
  /** The bounds to show once the canvas has a size, until the user moves it. @type {number[] | undefined} */
  #wanted;
  /** Those of the picture being drawn. @type {{left: number, width: number, base: number}[]} */
  #labels = [];
  #x = 0;
  #y = 0;
  #pixelsPerM = 1;
  #pending = false;
  #canvas = h('canvas', { tabIndex: 0, role: 'application', ariaLabel: 'Map. Arrow keys move it, and + and - zoom.' });
  #pen = /** @type {CanvasRenderingContext2D} */ (this.#canvas.getContext('2d'));
  /** Is told of a click, or of Enter at the centre. @type {((place: Place) => void) | undefined} */
  picked;
  /** Is told when the user has moved or zoomed. @type {(() => void) | undefined} */
  moved;
  /** False where the arrow keys are needed for something else. */
  pansByKeys = true;
  key = h('span');
  element = h(
    'figure',
    'map',
    this.#canvas,
    h(
      'div',
      'zoom',
      button('+', () => this.#zoom(1.6)),
      button('−', () => this.#zoom(1 / 1.6)),
    ),
    h('figcaption', {}, this.key, h('span', {}, '■ charger'), h('span', {}, 'Real maps © OpenStreetMap contributors')),
  );

  constructor() {
    new ResizeObserver(() => this.#redraw()).observe(this.#canvas);
    this.#canvas.onfocus = this.#canvas.onblur = () => this.#redraw();
    this.#canvas.onpointerdown = (event) => this.#drag(event);
    this.#canvas.onkeydown = (event) => this.#press(event);
    this.#canvas.onwheel = (event) => {
      if (document.activeElement !== this.#canvas && !event.ctrlKey) return;
      event.preventDefault();
      this.#zoom(event.deltaY < 0 ? 1.25 : 0.8, event.offsetX, event.offsetY);
    };
  }

  /** South, west, north and east of what is in view. */
  get bounds() {
    return [...this.#placeAt(0, this.#canvas.clientHeight), ...this.#placeAt(this.#canvas.clientWidth, 0)];
  }

  /** Starts afresh on a map. @param {RoadView | undefined} view @param {number[]} bounds */
  open(view, bounds) {
    this.#origin = [(bounds[0] + bounds[2]) / 2, (bounds[1] + bounds[3]) / 2];
    this.#wanted = bounds;
    this.setRoads(view);
  }

  /** @param {RoadView | undefined} view */
  setRoads(view) {
    this.#roads = [new Path2D(), new Path2D(), new Path2D()];
    for (const road of view?.roads ?? []) {
      const limit = Math.max(road.forward_km_h, road.backward_km_h);
      const path = this.#roads[limit >= 90 ? 2 : limit > 50 ? 1 : 0];
      decode(road.line)
        .map((place) => offset(this.#origin, place))
        .forEach(([x, y], index) => (index ? path.lineTo(x, y) : path.moveTo(x, y)));
    }
    this.#chargers = view?.chargers ?? [];
    this.#redraw();
  }

  /** @param {Place} place @param {number} [pixelsPerM] */
  centre(place, pixelsPerM = this.#pixelsPerM) {
    [this.#x, this.#y] = offset(this.#origin, place);
    [this.#wanted, this.#pixelsPerM] = [undefined, pixelsPerM];
    this.#redraw();
  }

  /** Replaces a layer with one that calls line and dot. @param {string} name @param {() => void} draw */
  layer(name, draw = () => {}) {
    this.#layers.set(name, draw);
    this.#redraw();
  }

  /** @param {Place[]} places @param {string} stroke @param {number} width */
  line(places, stroke, width) {
    this.#pen.beginPath();
    for (const place of places) this.#pen.lineTo(...this.#pixelOf(place));
    Object.assign(this.#pen, { strokeStyle: stroke, lineWidth: width }).stroke();
  }

  /** @param {Place} place @param {string} fill @param {string} [text] */
  dot(place, fill, text = '') {
    const [[x, y], pen] = [this.#pixelOf(place), this.#pen];
    Object.assign(pen, { fillStyle: fill, strokeStyle: colour('card'), lineWidth: 4 }).beginPath();
    pen.arc(x, y, 6, 0, 2 * Math.PI);
    pen.stroke();
    pen.fill();
    if (text) this.#label(text, x, y);
  }

  /**
   * Writes beside a pixel, on the side that has room, and below any label that is in the way.
   * @param {string} text @param {number} x @param {number} y
   */
  #label(text, x, y) {
    const [pen, width, lineHeight, zoomButtons] = [this.#pen, this.#pen.measureText(text).width, 16, 60];
    const left = x + width + zoomButtons < this.#canvas.clientWidth ? x + 11 : x - 11 - width;
    const near = this.#labels.filter((other) => other.left < left + width && left < other.left + other.width);
    let base = y - 6;
    while (near.some((other) => Math.abs(other.base - base) < lineHeight)) base += lineHeight;
    this.#labels.push({ left, width, base });
    Object.assign(pen, { fillStyle: colour('card') }).fillRect(left - 2, base - 12, width + 4, lineHeight);
    Object.assign(pen, { fillStyle: colour('text') }).fillText(text, left, base);
  }

  /** @param {Place} place @returns {[number, number]} */
  #pixelOf(place) {
    const [x, y] = offset(this.#origin, place);
    return [
      this.#canvas.clientWidth / 2 + (x - this.#x) * this.#pixelsPerM,
      this.#canvas.clientHeight / 2 - (y - this.#y) * this.#pixelsPerM,
    ];
  }

  /** @param {number} left @param {number} top @returns {Place} */
  #placeAt(left, top) {
    const [lat, lon] = this.#origin;
    const x = this.#x + (left - this.#canvas.clientWidth / 2) / this.#pixelsPerM;
    const y = this.#y - (top - this.#canvas.clientHeight / 2) / this.#pixelsPerM;
    return [lat + y / metresPerDegree, lon + x / offset(this.#origin, [lat, lon + 1])[0]];
  }

  /** @param {number} right @param {number} down */
  #pan(right, down) {
    this.#x += right / this.#pixelsPerM;
    this.#y -= down / this.#pixelsPerM;
    this.#wanted = undefined;
    this.#redraw();
    this.moved?.();
  }

  /** @param {number} factor */
  #zoom(factor, left = this.#canvas.clientWidth / 2, top = this.#canvas.clientHeight / 2) {
    const fixed = this.#placeAt(left, top);
    this.#pixelsPerM = Math.min(Math.max(this.#pixelsPerM * factor, 2e-5), 20);
    const [x, y] = this.#pixelOf(fixed);
    this.#pan(x - left, y - top);
  }

  /** @param {PointerEvent} down */
  #drag(down) {
    let [last, travelled] = [down, 0];
    this.#canvas.setPointerCapture(down.pointerId);
    this.#canvas.onpointermove = (event) => {
      travelled += Math.hypot(last.clientX - event.clientX, last.clientY - event.clientY);
      this.#pan(last.clientX - event.clientX, last.clientY - event.clientY);
      last = event;
    };
    this.#canvas.onpointerup = this.#canvas.onpointercancel = (event) => {
      this.#canvas.onpointermove = null;
      if (travelled < 5 && event.type === 'pointerup') this.picked?.(this.#placeAt(event.offsetX, event.offsetY));
    };
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const step = { ArrowLeft: [-30, 0], ArrowRight: [30, 0], ArrowUp: [0, -30], ArrowDown: [0, 30] }[event.key];
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (step && this.pansByKeys) this.#pan(step[0], step[1]);
    else if (event.key === '+' || event.key === '-') this.#zoom(event.key === '+' ? 1.6 : 1 / 1.6);
    else if (event.key === 'Enter')
      this.picked?.(this.#placeAt(this.#canvas.clientWidth / 2, this.#canvas.clientHeight / 2));
    else return;
    event.preventDefault();
  }

  #redraw() {
    if (!this.#pending) requestAnimationFrame(() => this.#draw());
    this.#pending = true;
  }

  #draw() {
    const [{ clientWidth: width, clientHeight: height }, pen] = [this.#canvas, this.#pen];
    this.#pending = false;
    if (!width) return;
    if (this.#wanted) {
      const [east, north] = offset(this.#origin, [this.#wanted[2], this.#wanted[3]]);
      [this.#x, this.#y, this.#pixelsPerM] = [0, 0, 0.44 * Math.min(width / (east + 50), height / (north + 50))];
    }
    Object.assign(this.#canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    Object.assign(pen, { lineJoin: 'round', lineCap: 'round', font: '600 12px system-ui, sans-serif' });
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.save();
    pen.transform(this.#pixelsPerM, 0, 0, -this.#pixelsPerM, ...this.#pixelOf(this.#origin));
    this.#roads.forEach((path, rank) =>
      Object.assign(pen, { strokeStyle: colour('road'), lineWidth: (1 + 0.8 * rank) / this.#pixelsPerM }).stroke(path),
    );
    pen.restore();
    pen.fillStyle = colour('dim');
    for (const [x, y] of this.#chargers.map(({ lat, lon }) => this.#pixelOf([lat, lon])))
      pen.fillRect(x - 4, y - 4, 8, 8);
    this.#labels = [];
    this.#layers.forEach((draw) => draw());
    const barM = 10 ** Math.floor(Math.log10(200 / this.#pixelsPerM));
    Object.assign(pen, { fillStyle: colour('dim') }).fillRect(12, height - 12, barM * this.#pixelsPerM, 2);
    pen.fillText(barM >= 1000 ? `${show(barM / 1000)} km` : `${barM} m`, 12, height - 18);
    if (this.picked && this.pansByKeys && this.#canvas.matches(':focus-visible')) {
      Object.assign(pen, { fillStyle: palette[0] }).fillRect(width / 2 - 10, height / 2 - 1, 20, 2);
      pen.fillRect(width / 2 - 1, height / 2 - 10, 2, 20);
    }
  }
}
