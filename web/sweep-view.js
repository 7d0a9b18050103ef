// A sweep's plot and table: on the page and in a report.
import { Plot } from './charts.js';
import { Pager, button, empty, field, fill, h, put, select, table } from './dom.js';
import { label, words } from './format.js';
import { sweepPlots } from './sweep-plots.js';

const pageSize = 25;

/** The first swept key against the last stage's first result that varies. @param {Row[]} rows */
function columnsOf(rows) {
  const all = Object.keys(rows[0]).filter((name) => name !== 'point');
  const keys = all.slice(0, all.indexOf('status'));
  const numbers = all.filter((name) => rows.some((row) => typeof row[name] === 'number'));
  const results = numbers.filter((name) => !keys.includes(name));
  const varying = results.filter(
    (name) => !name.endsWith('.solve_ms') && rows.some((row) => row[name] !== rows[0][name]),
  );
  const stage = `${varying.at(-1)}`.split('.')[0];
  return { keys, numbers, results, value: varying.find((name) => name.startsWith(`${stage}.`)) ?? results[0] };
}

/** @param {SweepSource} source @param {Page} page @param {ReturnType<typeof columnsOf>} columns */
function plotSection(source, page, { keys, numbers, results, value }) {
  const box = h('div', 'tall');
  /** @param {string} key @param {(string | string[])[]} options @param {string} [usual] */
  const choose = (key, options, usual) =>
    select(options, page.params.get(key) ?? usual, (chosen) => {
      page.remember({ [key]: chosen });
      draw('Loading…');
    });
  const any = [...keys, ...results].map((name) => [name, numbers.includes(name) ? label(name) : words(name)]);
  const ways = [
    ['minimize', 'less'],
    ['maximize', 'more'],
  ];
  const controls = {
    plot: choose('plot', [
      ['line', 'Lines'],
      ['heat', 'Heat map'],
      ['pareto', 'Pareto front'],
    ]),
    value: choose(
      'value',
      any.filter(([name]) => numbers.includes(name)),
      value,
    ),
    valueWay: choose('value_way', ways),
    x: choose('x', any, keys[0]),
    xWay: choose('x_way', ways),
    y: choose('y', [['none', 'nothing'], ...any], keys[1]),
  };
  const forPareto = [field('Better when', controls.valueWay), field('And better when', controls.xWay)];
  const second = field('And by', controls.y);
  let drawn = new AbortController();
  page.signal.addEventListener('abort', () => drawn.abort());

  /** @param {string} [waiting] */
  function draw(waiting) {
    const kind = /** @type {keyof typeof sweepPlots} */ (controls.plot.value);
    forPareto.forEach((each) => {
      each.hidden = kind !== 'pareto';
    });
    second.hidden = kind === 'pareto';
    const [before, mine] = [drawn, (drawn = new AbortController())];
    return fill(
      box,
      async () => {
        const option = await sweepPlots[kind](source, {
          x: controls.x.value,
          y: controls.y.value === 'none' ? '' : controls.y.value,
          value: controls.value.value,
          x_way: controls.xWay.value,
          value_way: controls.valueWay.value,
        }).finally(() => before.abort());
        mine.signal.throwIfAborted();
        return [
          option
            ? new Plot(mine.signal).set(option).on('click', ({ data }) => {
                if (source.link) location.hash = source.link(data.at(-1));
              }).element
            : empty('No point that is ok has these columns.'),
        ];
      },
      waiting,
    );
  }

  const row = h(
    'div',
    'row',
    field('Plot', controls.plot),
    field('Of', controls.value),
    forPareto[0],
    field('By', controls.x),
    forPareto[1],
    second,
  );
  return { element: h('section', {}, row, box), draw };
}

/** @param {SweepSource} source @param {Page} page */
function tableSection(source, page) {
  const box = h('div');
  const pager = new Pager(page, pageSize, () => draw());
  /** @param {string} name @param {boolean} isText */
  function heading(name, isText) {
    const [sorted, descending] = [page.params.get('sort') === name, page.params.has('descending')];
    return h(
      'th',
      { ariaSort: sorted ? (descending ? 'descending' : 'ascending') : null },
      button(
        isText ? words(name) : label(name),
        async () => {
          page.remember({ sort: name, descending: sorted && !descending ? 'true' : '', offset: '' });
          await draw();
          /** @type {HTMLElement | null} */ (box.querySelector('[aria-sort] button'))?.focus();
        },
        'plain',
      ),
    );
  }

  const draw = () =>
    fill(box, async () => {
      const rows = await source.rows(
        page.params.get('sort') ?? '',
        page.params.has('descending'),
        pager.offset,
        pageSize,
      );
      const names = Object.keys(rows[0] ?? {}).filter(
        (name) => name !== 'point' && (name === page.params.get('sort') || rows.some((row) => row[name] !== null)),
      );
      pager.update(rows.length, source.count);
      return [
        table(
          [
            'point',
            ...names.map((name) =>
              heading(
                name,
                rows.some((row) => typeof row[name] === 'string'),
              ),
            ),
          ],
          rows.map((row) => [
            source.link ? h('a', { href: source.link(Number(row.point)) }, `${row.point}`) : row.point,
            ...names.map((name) => row[name]),
          ]),
        ),
      ];
    });
  return { element: h('section', {}, h('h2', {}, 'Points'), box, pager.element), draw };
}

/** @param {SweepSource} source @param {Page} page @returns Its element, and a way to bring it up to date. */
export function sweepView(source, page) {
  const [element, plotBox, rows] = [h('div'), h('div'), tableSection(source, page)];
  /** @type {ReturnType<typeof plotSection> | undefined} */
  let plot;
  async function refresh() {
    if (!plot) {
      await fill(plotBox, async () => {
        const columns = columnsOf(await source.rows('', false, 0, 1000));
        plot = columns.value ? plotSection(source, page, columns) : undefined;
        return [plot?.element ?? empty('The first points have no results to plot.')];
      });
    }
    await Promise.all([plot?.draw(), rows.draw()]);
  }

  put(element, plotBox, rows.element);
  return { element, refresh };
}
