// Shows the view that the address names.
import { currentPage } from './address.js';
import { empty, field, fill, h, problem, put } from './dom.js';
import { drivePage } from './drive-page.js';
import { editorPage } from './editor-page.js';
import { fitPage } from './fit-page.js';
import { fleetPage } from './fleet-page.js';
import { operationsPage } from './operations-page.js';
import { runPage } from './run-page.js';
import { runsPage } from './runs-page.js';
import { tripPage } from './trip-page.js';

/** @type {Map<string, (page: Page) => Promise<Child[]>>} */
const views = new Map(
  Object.entries({
    trip: tripPage,
    runs: runsPage,
    editor: editorPage,
    fit: fitPage,
    drive: drivePage,
    fleet: fleetPage,
    operations: operationsPage,
  }),
);
const main = /** @type {HTMLElement} */ (document.getElementById('view'));
let visit = new AbortController();

function clear() {
  visit.abort();
  visit = new AbortController();
  const box = h('div');
  put(main, box);
  return box;
}

async function draw() {
  const box = clear();
  const page = currentPage(visit.signal);
  const [name = 'trip', id] = page.path.split('/').filter(Boolean);
  for (const anchor of document.querySelectorAll('nav a')) {
    anchor.ariaCurrent = anchor.getAttribute('href') === `#/${name}` ? 'page' : null;
  }
  await fill(box, async () =>
    name === 'runs' && id ? runPage(page, id) : (views.get(name)?.(page) ?? [empty('There is no such view.')]),
  );
  document.title = `${box.querySelector('h1')?.textContent ?? name} · BatteryPlatform`;
}

function askForKey() {
  const input = h('input', { type: 'password', required: true, pattern: '[ -~]+', autocomplete: 'off' });
  const form = h('form', 'row', field('API key or token', input), h('button', 'main', 'Sign in'));
  form.onsubmit = (event) => {
    event.preventDefault();
    sessionStorage.setItem('key', input.value.trim());
    draw();
  };
  put(
    clear(),
    h('h1', {}, 'This server needs a key'),
    form,
    h('p', 'dim', 'It is kept until this tab is closed.'),
    !!sessionStorage.getItem('key') && problem('The server does not accept that key.'),
  );
  input.focus();
}

addEventListener('keyneeded', askForKey);
addEventListener('hashchange', () => {
  draw();
  main.focus();
  scrollTo(0, 0);
});
matchMedia('(prefers-color-scheme: dark)').addEventListener('change', draw);
draw();
