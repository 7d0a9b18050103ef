// Chooses a stored map, uploads one, or has the server download one. The choice is kept in the address.
import { fileOf, fileText, link, listOf } from './address.js';
import { get, post, upload } from './api.js';
import { button, field, filePicker, fill, h, select } from './dom.js';

/** @param {Catalogue} catalogue @param {Page} page @returns {MapFiles} */
export function chosenMap({ maps }, { params }) {
  const [map, ...elevation] = listOf(params.get('map')).map((text) => fileOf(`${text}`));
  return map ? { map, elevation } : maps[0];
}

/** @param {MapFiles} files */
export const mapText = (files) => JSON.stringify([files.map, ...files.elevation].map(fileText));

/** @param {MapFiles} files @param {AbortSignal} signal @param {number[]} [box] @returns {Promise<RoadView>} */
export const loadRoads = (files, signal, box) =>
  get(
    `maps/${encodeURIComponent(files.map.sha256)}?${new URLSearchParams([
      ['box', `${box ?? ''}`],
      ...files.elevation.map((tile) => ['elevation', fileText(tile)]),
    ])}`,
    signal,
  );

/** @param {Catalogue} catalogue @param {Page} page @param {string} view The view that opens on a new choice. */
export function mapPicker(catalogue, page, view) {
  const [current, notes] = [chosenMap(catalogue, page), h('div')];
  const place = h('input', { placeholder: 'Jericho, Oxford' });
  /** @param {string} map */
  const open = (map) => {
    location.hash = link(view, { map });
  };
  /** @param {string} waiting @param {() => Promise<MapFiles>} obtain */
  const openWhen = (waiting, obtain) =>
    fill(
      notes,
      async () => {
        const files = await obtain();
        await loadRoads(files, page.signal);
        open(mapText(files));
        return [];
      },
      waiting,
    );

  /** @param {File[]} files */
  const uploadAll = (files) =>
    openWhen('Uploading and reading…', async () => {
      const stored = await Promise.all(files.map((file) => upload(file, page.signal)));
      const elevation = stored.filter((file) => /\.(hgt|zip|tiff?)$/i.test(file.path));
      const map = stored.find((file) => !elevation.includes(file));
      return map ? { map, elevation } : { map: current.map, elevation };
    });
  const download = () =>
    openWhen('Downloading…', async () => ({
      map: await post(link('maps', { place: place.value }), page.signal),
      elevation: [],
    }));
  place.onkeydown = (event) => {
    if (event.key !== 'Enter') return;
    event.preventDefault();
    download();
  };
  const maps = [current, ...catalogue.maps.filter((files) => files.map.sha256 !== current.map.sha256)];
  return h(
    'div',
    'wide',
    field(
      'Map',
      select(
        maps.map((files) => [
          mapText(files),
          `${fileOf(fileText(files.map)).path}${files.elevation.length ? '' : ' (flat)'}`,
        ]),
        null,
        open,
      ),
    ),
    field('Or upload OpenStreetMap and height files', filePicker(uploadAll)),
    catalogue.map_downloads && h('div', {}, field('Or name a place', place), button('Download', download)),
    notes,
  );
}

/** @param {Catalogue} catalogue @param {Page} page @param {() => void} [changed] */
export function batteryFields({ vehicles }, page, changed) {
  /** @param {string} key @param {string} value @param {string} min @param {string} max */
  const number = (key, value, min, max) =>
    h('input', { type: 'number', step: 'any', required: true, min, max, value: page.params.get(key) ?? value });
  const inputs = {
    vehicle: select(vehicles, page.params.get('vehicle') ?? 'compact-40kwh'),
    soc: number('soc', '40', '0', '100'),
    ambient: number('ambient', '25', '-50', '60'),
  };
  for (const [key, input] of Object.entries(inputs)) {
    input.onchange = () => {
      page.remember({ [key]: input.value });
      changed?.();
    };
  }
  return {
    fields: [
      h('div', 'wide', field('Vehicle', inputs.vehicle)),
      field('Charge (%)', inputs.soc),
      field('Air (°C)', inputs.ambient),
    ],
    keys: () => ({
      vehicle: inputs.vehicle.value,
      initial_soc: +inputs.soc.value / 100,
      ambient_c: +inputs.ambient.value,
    }),
  };
}
