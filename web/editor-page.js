// Edits a scenario, which the server checks as it is typed.
import { fileOf, fileText, link, listOf } from './address.js';
import { Refusal, get, getText, runPath, submit, upload } from './api.js';
import { button, empty, field, filePicker, fill, h, put, select } from './dom.js';
import { show } from './format.js';

/** Longer texts stay out of the address. */
const mostShared = 20_000;

/** A text area with line numbers, of which some can be marked. */
class CodeBox {
  area = h('textarea', { className: 'code', wrap: 'off', spellcheck: false, ariaLabel: 'Scenario' });
  #gutter = h('div', { className: 'gutter code', ariaHidden: 'true' });
  element = h('div', 'card editor', this.#gutter, this.area);

  constructor() {
    this.area.onscroll = () => {
      this.#gutter.scrollTop = this.area.scrollTop;
    };
  }

  /** @param {Problem[]} problems */
  mark(problems) {
    put(
      this.#gutter,
      ...this.area.value.split('\n').map((_, index) => {
        const title = problems
          .filter(({ line }) => line === index + 1)
          .map(({ message }) => message)
          .join('\n');
        return h('div', { className: title && 'bad', title }, `${index + 1}`);
      }),
    );
    this.#gutter.scrollTop = this.area.scrollTop;
  }

  /** @param {number} line */
  goTo(line) {
    const lines = this.area.value.split('\n');
    const start = lines.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0);
    this.area.focus();
    this.area.setSelectionRange(start, start + (lines[line - 1]?.length ?? 0));
    this.area.scrollTop = ((line - 5) * this.area.scrollHeight) / lines.length;
  }
}

/** @param {Page} page @returns {Promise<Child[]>} */
export async function editorPage(page) {
  const { params, signal } = page;
  /** @type {Catalogue} */
  const { examples } = await get('catalogue', signal);
  const example = examples.find((each) => each.file_name === (params.get('example') ?? 'road-trip'));
  const [code, verdict, attached, earlier] = [new CodeBox(), h('div'), h('p', 'dim'), params.get('run')];
  const uploads = listOf(params.get('files')).map((text) => fileOf(`${text}`));
  code.area.value =
    params.get('text') ??
    (earlier ? await getText(`${runPath(earlier)}/files/scenario.yaml`, signal) : (example?.text ?? ''));

  /** @param {boolean} start False only checks it. */
  const send = (start) =>
    fill(verdict, async () => {
      const text = code.area.value;
      if (!text.trim()) return [empty('Type a scenario, or choose an example.')];
      const files = Object.assign(
        {},
        ...examples.map((each) => each.files),
        ...uploads.map((file) => ({ [file.path]: file })),
      );
      try {
        const reply = await submit({ text, files }, signal, start ? '' : '?dry_run=true');
        if (start) location.hash = `#/${runPath(reply.id)}`;
        return start
          ? []
          : [
              h(
                'div',
                { className: 'card', role: 'status' },
                h('h3', 'good', `Ready: ${show(reply.points)} ${reply.points > 1 ? 'points' : 'point'}`),
                ...Object.entries(reply.computations).map(([stage, count]) =>
                  h('div', {}, `${stage}: ${show(count)} to compute`),
                ),
              ),
            ];
      } catch (error) {
        if (!(error instanceof Refusal && error.errors.length)) throw error;
        if (text === code.area.value) code.mark(error.errors.filter(({ file }) => file === 'scenario'));
        return error.errors.map(({ file, line, message }) =>
          h(
            'p',
            { className: 'problem', role: 'alert' },
            file === 'scenario' && line
              ? button(`Line ${line}: ${message}`, () => code.goTo(line), 'plain')
              : `${file}${line ? `:${line}` : ''}: ${message}`,
          ),
        );
      }
    });

  let timer = 0;
  function changed() {
    code.mark([]);
    put(attached, uploads.length > 0 && `Uploaded: ${uploads.map((file) => file.path).join(', ')}`);
    clearTimeout(timer);
    timer = setTimeout(() => send(false), 400);
  }

  code.area.oninput = () => {
    page.remember({ text: code.area.value.length <= mostShared ? code.area.value : '' });
    changed();
  };
  const run = () => {
    clearTimeout(timer);
    send(true);
  };
  code.area.onkeydown = (event) => void (event.key === 'Enter' && (event.ctrlKey || event.metaKey) && run());
  /** @param {File[]} files */
  const attach = (files) =>
    fill(
      verdict,
      async () => {
        uploads.push(...(await Promise.all(files.map((file) => upload(file, signal)))));
        page.remember({ files: JSON.stringify(uploads.map(fileText)) });
        changed();
        return [];
      },
      'Uploading…',
    );
  put(verdict, empty('Checking…'));
  changed();
  return [
    h('h1', {}, 'Scenario'),
    h(
      'div',
      'row',
      field(
        'Example',
        select(
          [['', 'choose…'], ...examples.map((each) => `${each.file_name}`)],
          earlier || params.has('text') ? '' : example?.file_name,
          (name) => {
            if (name) location.hash = link('#/editor', { example: name });
          },
        ),
      ),
      button('Run (Ctrl+Enter)', run, 'main'),
      field('Upload the files that it names', filePicker(attach)),
    ),
    attached,
    h('div', 'editing', code.element, verdict),
  ];
}
