// A planned route on a map, and the search that found it.
import { Plot, colour, palette } from './charts.js';
import { button, every, h, put } from './dom.js';
import { duration, percent, show } from './format.js';
import { decode, interpolate } from './geometry.js';

/** @import { MapCanvas } from './map.js' */

/** From red through yellow to blue, which colour-blind eyes tell apart too. @param {number} soc */
function socColour(soc) {
  const ramp = [
    [200, 40, 55],
    [240, 130, 40],
    [222, 190, 50],
    [60, 170, 160],
    [35, 105, 205],
  ];
  return `rgb(${[0, 1, 2].map((part) =>
    interpolate(
      [0, 0.2, 0.4, 0.7, 1],
      ramp.map((step) => step[part]),
      soc,
    ),
  )})`;
}

/** @param {Columns} table @returns {Place[]} */
export const placesOf = (table) => table.lat.map((lat, row) => [lat, table.lon[row]]);

/** @param {MapCanvas} map @param {PointView['tables']} tables */
export function drawRoute(map, { route, 'route-stops': stops }) {
  const places = placesOf(route);
  const ramp = h('span', 'ramp');
  ramp.style.background = `linear-gradient(to right, ${[0, 0.2, 0.4, 0.6, 0.8, 1].map(socColour)})`;
  put(map.key, 'Planned SOC: 0 % ', ramp, ' 100 %');
  map.layer('route', () => {
    map.line(places, colour('card'), 8);
    places.slice(1).forEach((place, row) => map.line([places[row], place], socColour(route.soc[row]), 4.5));
    map.dot(places[0], colour('text'), `Start, ${percent(route.soc[0], 0)}`);
    map.dot(places[places.length - 1], colour('text'), `Goal, ${percent(route.soc.at(-1), 0)}`);
    (stops ? placesOf(stops) : []).forEach((place, row) =>
      map.dot(
        place,
        palette[2],
        `${show(stops.charger_kw[row])} kW, ` +
          `${percent(stops.arrival_soc[row], 0)} to ${percent(stops.target_soc[row], 0)}, ` +
          duration(stops.duration_s[row]),
      ),
    );
  });
}

/**
 * Replays the routes that a Metropolis search tried.
 * @param {Columns} trials @param {MapCanvas | undefined} map @param {AbortSignal} signal @param {boolean} playing
 */
export function searchPlayer(trials, map, signal, playing) {
  const last = trials.iteration.length - 1;
  const slider = h('input', { type: 'range', max: `${last}`, value: '0', ariaLabel: 'Trial' });
  const [says, plot] = [h('p'), new Plot(signal)];
  const objectives = trials.objective ?? [];
  const toggle = button('', () => play(!playing));
  /** @param {boolean} on */
  function play(on) {
    playing = on;
    toggle.textContent = on ? 'Pause' : 'Replay the search';
    if (on && slider.valueAsNumber === last) slider.value = '0';
  }

  function draw() {
    const row = slider.valueAsNumber;
    const held = Math.max(trials.accepted.lastIndexOf(1, row), 0);
    /** @param {number} accepted @returns {Value[][]} */
    const tried = (accepted) =>
      trials.iteration
        .slice(0, row + 1)
        .flatMap((iteration, n) => (trials.accepted[n] === accepted ? [[iteration, objectives[n]]] : []));
    put(
      says,
      `Trial ${trials.iteration[row]} of ${trials.iteration[last]}: `,
      show(objectives[row]) || 'runs out of charge',
      ', ',
      trials.accepted[row] ? h('span', 'good', 'accepted') : h('span', 'bad', 'rejected'),
    );
    plot.lines('Trial (count)', 'Objective (in its own unit)', [
      { name: 'accepted', data: tried(1), colour: 2 },
      { name: 'rejected', data: tried(0), colour: 4, dots: true },
    ]);
    map?.layer('trial', () => {
      if (row === last && !playing) return;
      map.line(decode(trials.polyline[row]), palette[4], 3);
      map.line(decode(trials.polyline[held]), palette[2], 3);
    });
  }

  slider.oninput = () => {
    play(false);
    draw();
  };
  slider.value = playing ? '0' : `${last}`;
  play(playing);
  draw();
  every(150, signal, () => {
    if (!playing) return;
    slider.valueAsNumber += Math.ceil(last / 300);
    if (slider.valueAsNumber === last) play(false);
    draw();
  });
  return h(
    'section',
    {},
    h('h2', {}, 'The Metropolis search'),
    h('div', 'row middle', toggle, slider),
    says,
    plot.element,
  );
}
