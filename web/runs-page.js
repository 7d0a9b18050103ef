// The list of runs.
import { get, runPath } from './api.js';
import { Pager, empty, every, fill, h, table } from './dom.js';
import { stateOf, timeOf } from './run-heading.js';

/** @param {Page} page @returns {Promise<Child[]>} */
export async function runsPage(page) {
  const box = h('div');
  const pager = new Pager(page, 50, () => draw());
  const draw = () =>
    fill(box, async () => {
      /** @type {Run[]} */
      const runs = await get('runs', page.signal, { limit: pager.size, offset: pager.offset });
      pager.update(runs.length);
      return [
        runs.length
          ? table(
              ['Name', 'State', 'Points', 'Stages', 'Submitted', 'Time'],
              runs.map((run) => [
                h('a', { href: `#/${runPath(run.id)}` }, run.name),
                stateOf(run),
                run.points,
                run.stages.map((stage) => stage.name).join(', '),
                new Date(run.created).toLocaleString(),
                timeOf(run),
              ]),
            )
          : empty(
              'There are no runs here yet. ',
              h('a', { href: '#/trip' }, 'Plan a trip'),
              ', or ',
              h('a', { href: '#/editor' }, 'run an example'),
              '.',
            ),
      ];
    });
  every(3000, page.signal, () => box.contains(document.activeElement) || draw());
  return [h('h1', {}, 'Runs'), box, pager.element];
}
