// Drive it yourself: the page keeps the car's place, and battery-sim moves it and its battery.
import { get, post } from './api.js';
import { Plot, colour, palette } from './charts.js';
import { button, empty, every, field, figures, h, problem, put, select } from './dom.js';
import { percent, show } from './format.js';
import { distance } from './geometry.js';
import { MapCanvas } from './map.js';
import { batteryFields, chosenMap, loadRoads, mapPicker } from './map-picker.js';
import { RoadWalker } from './road-walker.js';

const [tickS, chargingPace, reachM, mostRows, boxDegrees] = [0.2, 120, 300, 1500, 0.02];

/** The assumed constants of the Battery Modelling case study, as in the example lifetime. */
const ageing = { a1: 5e-4, a2: 1e-5, a3: 0.003, a5: 1.1, a6: 0.1, a7: 0.15, a9: 1.8e-9, a10: 2, a11: 0.8 };

/** @type {[string, (reading: Reading) => number][]} */
const gauges = [
  ['Current (A)', (now) => now.current_a],
  ['Voltage (V)', (now) => now.voltage_v],
  ['SOC (%)', (now) => 100 * now.soc],
  ['Health lost (ppm)', (now) => 1e6 * (1 - now.health)],
];

/** The arrow keys, and buttons that do the same. @param {AbortSignal} signal @param {(side: number) => void} steer */
function controls(signal, steer) {
  const held = new Set();
  /** @param {KeyboardEvent} event */
  function press(event) {
    const isTyping = event.target instanceof HTMLInputElement || event.target instanceof HTMLSelectElement;
    if (!event.key.startsWith('Arrow') || isTyping || event.altKey) return;
    event.preventDefault();
    held.add(event.key);
    if (event.key === 'ArrowLeft' || event.key === 'ArrowRight') steer(event.key === 'ArrowLeft' ? -1 : 1);
  }

  /** @param {string} text @param {string} key */
  const pedal = (text, key) =>
    h(
      'button',
      {
        type: 'button',
        onpointerdown: () => held.add(key),
        onpointerup: () => held.clear(),
        onpointerleave: () => held.delete(key),
      },
      text,
    );
  addEventListener('keydown', press, { signal });
  addEventListener('keyup', (event) => held.delete(event.key), { signal });
  addEventListener('blur', () => held.clear(), { signal });
  return {
    buttons: [
      pedal('↑ Accelerate', 'ArrowUp'),
      pedal('↓ Brake', 'ArrowDown'),
      button('← Left', () => steer(-1)),
      button('Right →', () => steer(1)),
    ],
    pedal: () => (held.has('ArrowDown') ? -0.6 : held.has('ArrowUp') ? 0.6 : 0),
  };
}

/** @param {Page} page @returns {Promise<Child[]>} */
export async function drivePage(page) {
  const { signal } = page;
  /** @type {Catalogue} */
  const catalogue = await get('catalogue', signal);
  const [files, map] = [chosenMap(catalogue, page), new MapCanvas()];
  const whole = await loadRoads(files, signal);
  const [south, west, north, east] = whole.bounds;
  /** @type {Place} */
  let loadedAt = whole.chargers.length
    ? [whole.chargers[0].lat, whole.chargers[0].lon]
    : [(south + north) / 2, (west + east) / 2];
  /** @param {Place} place */
  async function roadsNear(place) {
    const [lat, lon] = (loadedAt = place);
    const view = whole.complete
      ? whole
      : await loadRoads(files, signal, [
          lat - boxDegrees,
          lon - 2 * boxDegrees,
          lat + boxDegrees,
          lon + 2 * boxDegrees,
        ]);
    map.setRoads(view);
    return view;
  }

  map.open(whole, whole.bounds);
  let walker = new RoadWalker(await roadsNear(loadedAt), loadedAt);
  /** @type {{seconds: number, reading: Reading}[]} */
  let past = [];
  const [dials, notes, plots] = [h('div'), h('div'), gauges.map(() => new Plot(signal))];
  const battery = batteryFields(catalogue, page, () => {
    past = [];
  });
  const pace = select(
    [
      ['1', 'real time'],
      ['5', '5 times'],
      ['20', '20 times'],
    ],
    page.params.get('pace'),
    (value) => page.remember({ pace: value }),
  );
  const plug = h('input', { type: 'checkbox' });
  const driver = controls(signal, (side) => walker.steer(side));

  async function tick() {
    const [mine, last, pedal] = [past, past.at(-1), driver.pedal()];
    const [nearest] = whole.chargers
      .map((each) => ({ ...each, gap: distance(walker.place, [each.lat, each.lon]) }))
      .sort((a, b) => a.gap - b.gap);
    plug.disabled = !(nearest?.gap < reachM) || !!last?.reading.speed_m_s;
    plug.checked &&= !plug.disabled && pedal <= 0;
    const seconds = tickS * (plug.checked ? chargingPace : +pace.value);
    const keys = battery.keys();
    /** @type {Reading} */
    const reading = await post('live/step', signal, {
      scenario: JSON.stringify({ ...keys, cell: { base: 'vehicle', ageing } }),
      state: last?.reading.state,
      seconds,
      pedal,
      grade: walker.way.grade,
      charger_kw: plug.checked ? nearest.power_kw : 0,
    });
    mine.push({ seconds: (last?.seconds ?? 0) + seconds, reading });
    mine.splice(0, mine.length - mostRows);
    walker.advance(reading.distance_m);
    if (!whole.complete && distance(walker.place, loadedAt) > 1000) walker.setRoads(await roadsNear(walker.place));
    map.centre(walker.place);
    put(
      dials,
      figures([
        ['Speed', `${Math.round(3.6 * reading.speed_m_s)} km/h`],
        ['Limit', `${walker.way.limitKmH} km/h`],
        ['Slope', percent(walker.way.grade)],
        ['SOC', percent(reading.soc)],
        ['Battery', `${reading.temperature_c.toFixed(1)} °C`],
        ['Health', percent(reading.health, 4)],
        ['Next road', walker.advice],
        ['Charger', nearest ? `${show(nearest.power_kw)} kW, ${(nearest.gap / 1000).toFixed(1)} km away` : 'none'],
      ]),
    );
    plots.forEach((plot, index) =>
      plot.lines('Time (s)', gauges[index][0], [
        {
          name: gauges[index][0],
          colour: index,
          data: mine.map((row) => [row.seconds, gauges[index][1](row.reading)]),
        },
      ]),
    );
  }

  map.pansByKeys = false;
  map.centre(walker.place, Math.min(Math.max(40 / walker.way.length, 0.02), 0.5));
  map.layer('car', () => {
    map.line(walker.way.places, palette[0], 4);
    map.line(walker.next.places, palette[1], 4);
    map.dot(walker.place, colour('text'));
  });
  put(map.key, 'Orange is the next road. Click to move the car.');
  map.picked = (place) =>
    roadsNear(place)
      .then((view) => {
        walker = new RoadWalker(view, place);
      })
      .catch((error) => put(map.key, `${error}`));
  put(dials, empty('Starting…'));
  every(
    1000 * tickS,
    signal,
    () =>
      document.hidden ||
      tick().then(
        () => put(notes),
        (error) => put(notes, problem(error)),
      ),
  );
  const form = h(
    'div',
    'card form',
    mapPicker(catalogue, page, '#/drive'),
    ...battery.fields,
    field('Pace', pace),
    field('Charge here', plug),
    h('div', 'wide form', ...driver.buttons.map((each) => h('div', 'form', each))),
    h(
      'p',
      'wide dim',
      `Hold ↑ or ↓, and choose the next road with ← and →. Stop within ${reachM} m of a charger to charge, ` +
        `at ${chargingPace} times the pace. The battery is simulated, with assumed ageing.`,
    ),
  );
  return [
    h('h1', {}, 'Drive it yourself'),
    notes,
    h('div', 'side', form, h('div', {}, map.element, dials)),
    h('div', 'grid four', ...plots.map((plot) => plot.element)),
  ];
}
