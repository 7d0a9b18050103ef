// A run: its progress, then its sweep or one point, its files and its trace.
import { link } from './address.js';
import { downloadLink, follow, get, post, runPath } from './api.js';
import { button, empty, every, field, fill, h, problem, put, select } from './dom.js';
import { pointView } from './point-view.js';
import { progress, runHeading } from './run-heading.js';
import { sweepView } from './sweep-view.js';
import { waterfall } from './waterfall.js';

/** @param {Run} run @param {AbortSignal} signal @returns {SweepSource} */
function serverSweep({ id, points }, signal) {
  const path = runPath(id);
  return {
    count: points,
    rows: async (sort, descending, offset, limit) =>
      (await get(`${path}/results`, signal, { sort, descending: `${descending}`, offset, limit })).map(
        (/** @type {Row} */ row, /** @type {number} */ index) => ({ point: offset + index, ...row }),
      ),
    grid: (query) => get(`${path}/grid`, signal, { ...query }),
    pareto: async (...goals) =>
      (
        await get(
          `${path}/summary?limit=200&${new URLSearchParams(goals.map((goal) => [goal.way, goal.column]))}`,
          signal,
        )
      ).pareto,
    link: (point) => link(`#/${path}`, { point }),
  };
}

/**
 * A point with its series. If its sweep has not kept them, it is computed again on its own.
 * @param {string} id @param {string | null} point @param {AbortSignal} signal @param {HTMLElement} notes
 * @returns {Promise<PointView>}
 */
async function loadPoint(id, point, signal, notes) {
  /** @type {PointView} */
  const view = await get(`${runPath(id)}/view`, signal, { point });
  if (view.has_series || view.row.status !== 'ok') return view;
  try {
    const alone = await post(link(`${runPath(id)}/series`, { point }), signal);
    await follow(alone.id, signal, () => {});
    return { ...(await get(`${runPath(alone.id)}/view`, signal)), row: view.row };
  } catch (error) {
    notes.append(problem(`The point's series could not be computed. ${error}`));
    return view;
  }
}

/** @param {Run} run @param {Page} page @returns {Promise<Child[]>} */
async function pointSection(run, { params, signal }) {
  const [point, other, notes] = [params.get('point'), params.get('with'), h('div')];
  const [recent, ...views] = await Promise.all([
    /** @type {Promise<Run[]>} */ (get('runs', signal, { limit: 100 })),
    loadPoint(run.id, point, signal, notes),
    ...(other ? [loadPoint(other, null, signal, notes)] : []),
  ]);
  const choices = recent.filter((each) => each.points === 1 && each.state === 'completed' && each.id !== run.id);
  const compare = select(
    [['', 'nothing'], ...choices.map((each) => [each.id, `${each.name} (${each.id})`])],
    other,
    (id) => {
      location.hash = link(`#/${runPath(run.id)}`, { point, with: id });
    },
  );
  return [
    point !== null && h('p', {}, `Point ${point} of `, h('a', { href: `#/${runPath(run.id)}` }, 'the sweep')),
    choices.length > 0 && h('div', 'row', field('Overlay with', compare)),
    notes,
    ...pointView(views, signal),
  ];
}

/** @param {Run} run @param {AbortSignal} signal @returns {Promise<Child[]>} */
async function filesAndTrace({ id, trace_id: trace }, signal) {
  const [files, view] = await Promise.all([get(`${runPath(id)}/files`, signal), get(`${runPath(id)}/view`, signal)]);
  return [
    h('h2', {}, 'Downloads'),
    h('div', 'row', ...files.map((/** @type {string} */ name) => downloadLink(`${runPath(id)}/files/${name}`, name))),
    h('p', {}, h('a', { href: link('#/editor', { run: id }) }, 'Edit this scenario')),
    h('h2', {}, 'Trace ', h('code', 'dim', trace)),
    waterfall(view.spans),
  ];
}

/** @param {Page} page @param {string} id @returns {Promise<Child[]>} */
export async function runPage(page, id) {
  const { signal } = page;
  /** @type {Run} */
  let run = await get(runPath(id), signal);
  const [heading, faults, body, foot] = [h('div'), h('div'), h('div'), h('div')];
  const cancel = button('Cancel', () =>
    post(`${runPath(id)}/cancel`, signal).catch((error) => put(faults, problem(error))),
  );
  const sweep = run.points > 1 && !page.params.has('point') ? sweepView(serverSweep(run, signal), page) : undefined;
  /** @param {Run} news */
  function update(news) {
    run = news;
    put(heading, ...runHeading(run), ...progress(run));
    cancel.hidden = run.state !== 'running';
  }

  async function watch() {
    const running = new AbortController();
    if (run.state === 'running') {
      if (sweep) every(3000, AbortSignal.any([signal, running.signal]), sweep.refresh);
      await follow(id, signal, update).finally(() => running.abort());
    }
    await (sweep?.refresh() ?? fill(body, () => pointSection(run, page), 'Loading…'));
    await fill(foot, () => filesAndTrace(run, signal));
  }

  update(run);
  put(body, sweep?.element ?? empty('The plots appear when the run has ended.'));
  watch().catch((error) => put(faults, problem(error)));
  return [heading, cancel, faults, body, foot];
}
