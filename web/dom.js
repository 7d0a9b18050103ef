// Elements are made here and nowhere from markup, so a user's text is always text.
import { show } from './format.js';

/**
 * @template {keyof HTMLElementTagNameMap} T
 * @param {T} tag
 * @param {Partial<HTMLElementTagNameMap[T]> | string} properties Or only its class.
 * @param {Child[]} children
 */
export function h(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  Object.assign(element, typeof properties === 'string' ? { className: properties } : properties);
  put(element, ...children);
  return element;
}

/** @param {Element} box @param {Child[]} children */
export function put(box, ...children) {
  box.replaceChildren(...children.filter((child) => typeof child === 'string' || child instanceof Node));
}

/** @param {Child[]} children */
export const empty = (...children) => h('p', { className: 'state', role: 'status' }, ...children);

/** @param {unknown} error */
export const problem = (error) =>
  h('p', { className: 'problem', role: 'alert' }, error instanceof Error ? error.message : String(error));

/** @type {WeakMap<Element, object>} */
const turns = new WeakMap();

/**
 * Fills a box with what is loaded, or with the reason why it was not. Of several calls, the last one counts.
 * @param {HTMLElement} box
 * @param {() => Promise<Child[]>} load
 * @param {string} [waiting] Replaces what is there meanwhile.
 */
export async function fill(box, load, waiting) {
  const turn = {};
  turns.set(box, turn);
  box.ariaBusy = 'true';
  if (waiting || !box.firstChild) put(box, empty(waiting ?? 'Loading…'));
  const children = await load().catch((error) => (error.name === 'AbortError' ? [] : [problem(error)]));
  if (turns.get(box) === turn) {
    put(box, ...children);
    box.ariaBusy = null;
  }
}

/** @param {string} name @param {HTMLElement} control */
export function field(name, control) {
  control.ariaLabel = name;
  return h('label', {}, h('span', {}, name), control);
}

/**
 * @param {(string | string[])[]} options Values, or pairs of a value and its text.
 * @param {string | null | undefined} chosen
 * @param {(value: string) => void} [changed]
 */
export function select(options, chosen, changed) {
  const element = h(
    'select',
    { onchange: () => changed?.(element.value) },
    ...options
      .map((option) => (typeof option === 'string' ? [option, option] : option))
      .map(([value, text]) => h('option', { value, selected: value === chosen }, text)),
  );
  return element;
}

/** @param {string} text @param {() => unknown} onclick */
export const button = (text, onclick, className = '') => h('button', { type: 'button', className, onclick }, text);

/** @param {(files: File[]) => unknown} chosen */
export function filePicker(chosen) {
  const input = h('input', { type: 'file', multiple: true });
  input.onchange = () => {
    chosen([...(input.files ?? [])]);
    input.value = '';
  };
  return input;
}

/** @param {(string | HTMLTableCellElement)[]} headings @param {(Value | undefined | Node)[][]} rows */
export function table(headings, rows) {
  /** @param {Value | undefined | Node} value */
  const cell = (value) =>
    value instanceof Node ? h('td', {}, value) : h('td', { title: `${value ?? ''}` }, show(value));
  return h(
    'div',
    { className: 'card scroll', tabIndex: 0 },
    h(
      'table',
      {},
      h('thead', {}, h('tr', {}, ...headings.map((each) => (each instanceof Node ? each : h('th', {}, each))))),
      h('tbody', {}, ...rows.map((row) => h('tr', {}, ...row.map(cell)))),
    ),
  );
}

/** @param {string[][]} pairs Names and values, to be read at a glance. */
export const figures = (pairs) =>
  h('dl', 'card figures', ...pairs.map(([name, value]) => h('div', {}, h('dt', {}, name), h('dd', {}, value))));

/** Buttons that page through a list, and stay in place so that they keep the keyboard's focus. */
export class Pager {
  #place = h('span', 'dim');
  #back = button('Previous', () => this.#turn(-1));
  #on = button('Next', () => this.#turn(1));
  element = h('div', 'row middle', this.#back, this.#on, this.#place);

  /** @param {Page} page @param {number} size @param {() => void} turned */
  constructor(page, size, turned) {
    this.page = page;
    this.size = size;
    this.turned = turned;
  }

  get offset() {
    return Math.max(Math.trunc(Number(this.page.params.get('offset'))) || 0, 0);
  }

  /** @param {number} shown @param {number} [total] */
  update(shown, total) {
    this.#back.disabled = this.offset === 0;
    this.#on.disabled = shown < this.size || this.offset + shown === total;
    this.element.hidden = this.#back.disabled && this.#on.disabled;
    put(this.#place, `${show(this.offset + 1)} to ${show(this.offset + shown)}`, !!total && ` of ${show(total)}`);
  }

  /** @param {number} way */
  #turn(way) {
    this.page.remember({ offset: Math.max(this.offset + way * this.size, 0) || '' });
    this.turned();
  }
}

/**
 * Does something now, and again after each pause, until the signal ends.
 * @param {number} pauseMs @param {AbortSignal} signal @param {() => unknown} act
 */
export async function every(pauseMs, signal, act) {
  while (!signal.aborted) {
    await act();
    await new Promise((wake) => setTimeout(wake, pauseMs));
  }
}
