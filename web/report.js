// report.html: a run's views, from the data in the file.
import { currentPage } from './address.js';
import { h, put } from './dom.js';
import { fitPlots } from './fit-plots.js';
import { show } from './format.js';
import { pointView, sideTables } from './point-view.js';
import { storedSweep } from './report-sweep.js';
import { runHeading } from './run-heading.js';
import { sweepView } from './sweep-view.js';
import { waterfall } from './waterfall.js';

/** @type {{run: Run, view: PointView, rows: Columns}} */
const { run, view, rows } = JSON.parse(`${document.getElementById('data')?.textContent}`);
const page = currentPage(new AbortController().signal);

/** @returns {Child[]} */
function sweep() {
  const source = storedSweep(rows);
  const { element, refresh } = sweepView(source, page);
  refresh();
  return [
    source.count < run.points &&
      h(
        'p',
        'card',
        `This report holds an even sample of ${show(source.count)} points. ` +
          'All are in results.csv, and on the page of battery serve.',
      ),
    element,
    ...fitPlots(view.tables, page.signal),
    ...(Object.keys(view.tables).some((name) => name.includes('-'))
      ? [h('h2', {}, 'Tables of the first point'), ...sideTables(view.tables)]
      : []),
  ];
}

put(
  /** @type {HTMLElement} */ (document.getElementById('view')),
  ...runHeading(run),
  ...(run.points > 1 ? sweep() : pointView([view], page.signal)),
  h('h2', {}, 'Trace'),
  waterfall(view.spans),
);
