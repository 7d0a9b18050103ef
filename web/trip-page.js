// Plans a trip between two places on a map.
import { follow, get, runPath, submit } from './api.js';
import { colour } from './charts.js';
import { empty, field, fill, h, problem, put, select } from './dom.js';
import { MapCanvas } from './map.js';
import { batteryFields, chosenMap, loadRoads, mapPicker, mapText } from './map-picker.js';
import { outcome } from './point-view.js';
import { drawRoute, searchPlayer } from './route-layers.js';
import { progress } from './run-heading.js';
import { seriesPlots } from './series-plots.js';
import { onOneClock } from './timeline.js';

/** @param {HTMLInputElement} input @returns {Place | undefined} */
function placeIn(input) {
  const [lat, lon] = input.value.split(',').map(parseFloat);
  return Number.isFinite(lat + lon) ? [lat, lon] : undefined;
}

/**
 * Opens a map, and loads a large one's slow roads as they come into view.
 * @param {MapFiles} files @param {AbortSignal} signal
 */
async function openMap(files, signal) {
  const [map, roads] = [new MapCanvas(), await loadRoads(files, signal)];
  let timer = 0;
  map.open(roads, roads.bounds);
  map.moved = () => {
    clearTimeout(timer);
    if (roads.complete) return;
    timer = setTimeout(
      () =>
        loadRoads(files, signal, map.bounds).then(
          (view) => map.setRoads(view),
          (error) => put(map.key, `${error}`),
        ),
      300,
    );
  };
  return map;
}

/** @param {Page} page @returns {Promise<Child[]>} */
export async function tripPage(page) {
  const { params, signal } = page;
  /** @type {Catalogue} */
  const catalogue = await get('catalogue', signal);
  const [files, battery] = [chosenMap(catalogue, page), batteryFields(catalogue, page)];
  const [map, result, plots] = [await openMap(files, signal), h('div'), h('div')];
  const [from, to] = ['from', 'to'].map((key) =>
    h('input', { value: params.get(key) ?? '', placeholder: 'lat, lon', required: true, oninput: () => mark() }),
  );
  /** @param {string} key @param {string[]} options */
  const choose = (key, options) => select(options, params.get(key), (value) => page.remember({ [key]: value }));
  const objective = choose('objective', ['time', 'distance', 'energy', 'cost', 'life']);
  const [algorithm, strategy] = [choose('algorithm', ['labeling', 'metropolis']), choose('strategy', ['mpc', 'cc-cv'])];
  let shown = new AbortController();
  signal.addEventListener('abort', () => shown.abort());

  function mark(run = '') {
    shown.abort();
    shown = new AbortController();
    page.remember({ map: mapText(files), from: from.value, to: to.value, run });
    put(plots);
    put(map.key);
    put(
      result,
      empty(from.value ? (to.value ? 'Ready to plan.' : 'Click the goal on the map.') : 'Click the start on the map.'),
    );
    map.layer('route', () =>
      [placeIn(from), placeIn(to)].forEach(
        (place, end) => place && map.dot(place, colour('text'), end ? 'Goal' : 'Start'),
      ),
    );
    map.layer('trial');
  }

  /** @param {string} id */
  async function show(id) {
    mark(id);
    const mine = shown.signal;
    await follow(id, mine, (run) => put(result, h('div', 'card', ...progress(run))));
    /** @type {PointView} */
    const { row, tables } = await get(`${runPath(id)}/view`, mine);
    if (tables.route) drawRoute(map, tables);
    put(
      result,
      ...outcome(row),
      h('p', {}, h('a', { href: `#/${runPath(id)}` }, 'Open the run'), ' for files and its trace.'),
    );
    put(
      plots,
      tables['route-trials'] && searchPlayer(tables['route-trials'], map, mine, true),
      seriesPlots([onOneClock(tables)], mine, () => {}),
    );
  }

  /** @param {Promise<unknown>} work */
  const report = (work) => work.catch((error) => error.name === 'AbortError' || put(result, problem(error)));
  map.picked = (place) => {
    const input = from.value && !to.value ? to : from;
    to.value = '';
    input.value = place.map((degrees) => degrees.toFixed(5)).join(', ');
    mark();
  };
  const form = h(
    'form',
    'card form',
    mapPicker(catalogue, page, '#/trip'),
    field('Start', from),
    field('Goal', to),
    ...battery.fields,
    field('Objective', objective),
    field('Search', algorithm),
    field('Charging', strategy),
    h('button', 'main', 'Plan'),
  );
  form.onsubmit = (event) => {
    event.preventDefault();
    const route = {
      ...files,
      from: placeIn(from) ?? from.value,
      to: placeIn(to) ?? to.value,
      objective: objective.value,
      algorithm: algorithm.value,
    };
    const scenario = {
      name: `trip by ${objective.value}`,
      ...battery.keys(),
      route,
      drive: {},
      charge: { strategy: strategy.value },
      simulate: {},
      estimate: {},
    };
    mark();
    fill(
      result,
      async () => {
        const run = await submit({ text: JSON.stringify(scenario) }, shown.signal);
        report(show(run.id));
        return [empty('Planning…')];
      },
      'Checking…',
    );
  };
  const earlier = params.get('run');
  if (earlier) report(show(earlier));
  else mark();
  return [h('h1', {}, 'Plan a trip'), h('div', 'side', form, h('div', {}, map.element, result)), plots];
}
