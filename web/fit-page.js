// Takes cycler files, shows how each is read, and fits a cell to them.
import { listOf } from './address.js';
import { post, runPath, submit, upload } from './api.js';
import { button, empty, field, filePicker, fill, h, put, select } from './dom.js';

/** @typedef {FileRef & Record<string, any>} Log A file with the options of a table, and whether it is left out. */

/** @param {Log} log */
const tableFile = (log) => ({ ...log, left_out: undefined });

/** From "time=2, current=I/mA". @param {string} text */
const pairsIn = (text) =>
  text.includes('=')
    ? Object.fromEntries(text.split(',').map((pair) => pair.split('=').map((part) => part.trim())))
    : undefined;

/** @param {Log} log @param {Page} page @param {() => void} changed @param {() => void} remove */
function logCard(log, page, changed, remove) {
  const reading = h('div');
  const inspect = () =>
    fill(reading, async () => [h('pre', {}, (await post('inspect', page.signal, tableFile(log))).text)]);
  /** @param {string} key @param {unknown} value */
  function set(key, value) {
    log[key] = value;
    changed();
    inspect();
  }

  /** @param {string} key @param {string} placeholder */
  function pairs(key, placeholder) {
    const value = Object.entries(log[key] ?? {})
      .map((pair) => pair.join('='))
      .join(', ');
    const input = h('input', { value, placeholder, onchange: () => set(key, pairsIn(input.value)) });
    return input;
  }

  const celsius = h('input', {
    type: 'number',
    step: 'any',
    value: `${log.temperature_c ?? ''}`,
    placeholder: 'as logged',
  });
  celsius.onchange = () => set('temperature_c', celsius.value ? +celsius.value : undefined);
  /** @param {string} key @param {string[]} options */
  const choose = (key, options) =>
    select([['', 'work it out'], ...options], log[key], (value) => set(key, value || undefined));
  inspect();
  return h(
    'div',
    'card',
    h('h3', {}, log.path),
    reading,
    h(
      'div',
      'row',
      field(
        'Use',
        select(
          [
            ['', 'fit to it'],
            ['yes', 'only predict it'],
          ],
          log.left_out,
          (value) => set('left_out', value),
        ),
      ),
      field('Temperature (°C)', celsius),
      button('Remove', remove),
    ),
    h(
      'details',
      {},
      h('summary', {}, 'If it is read wrongly'),
      h(
        'div',
        'row',
        field('Positive current is', choose('positive', ['charge', 'discharge'])),
        field('Decimal mark', choose('decimal_mark', ['point', 'comma'])),
        field('Columns', pairs('columns', 'time=2, current=5')),
        field('Units', pairs('units', 'time=min, current=mA')),
      ),
    ),
  );
}

/** @param {Page} page @returns {Promise<Child[]>} */
export async function fitPage(page) {
  /** @type {Set<Log>} */
  const logs = new Set();
  const [cards, notes] = [h('div', 'grid'), h('div')];
  const pairs = select(['0', '1', '2', '3', '4', '5'], page.params.get('pairs') ?? '3', (value) =>
    page.remember({ pairs: value }),
  );
  const start = button(
    'Fit',
    () =>
      fill(
        notes,
        async () => {
          /** @param {boolean} leftOut */
          const those = (leftOut) => [...logs].filter((log) => !!log.left_out === leftOut).map(tableFile);
          const fit = { logs: those(false), validate: those(true), rc_pairs: +pairs.value };
          const run = await submit({ text: JSON.stringify({ name: 'fit', fit }) }, page.signal);
          location.hash = `#/${runPath(run.id)}`;
          return [];
        },
        'Checking…',
      ),
    'main',
  );

  function changed() {
    page.remember({ logs: logs.size ? JSON.stringify([...logs]) : '' });
    start.disabled = !logs.size;
  }

  /** @param {Log} log */
  function add(log) {
    const card = logCard(log, page, changed, () => {
      logs.delete(log);
      card.remove();
      changed();
    });
    logs.add(log);
    cards.append(card);
    changed();
  }

  /** @param {File[]} files */
  const take = (files) =>
    fill(
      notes,
      async () => {
        for (const file of files) add(await upload(file, page.signal));
        return [];
      },
      'Uploading…',
    );
  const zone = empty();
  put(
    zone,
    'Drop the cycler files of one type of cell here: CSV, Excel, MATLAB or Parquet, as the lab saved them.',
    h('br'),
    field('Or choose them', filePicker(take)),
  );
  zone.ondragover =
    zone.ondragleave =
    zone.ondrop =
      (event) => {
        event.preventDefault();
        zone.classList.toggle('over', event.type === 'dragover');
        if (event.type === 'drop') take([...(event.dataTransfer?.files ?? [])]);
      };
  listOf(page.params.get('logs')).forEach(add);
  changed();
  return [h('h1', {}, 'Fit a cell'), zone, h('div', 'row', field('RC pairs', pairs), start), notes, cards];
}
