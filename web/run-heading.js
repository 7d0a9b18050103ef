// A run's name and state.
import { h, problem } from './dom.js';
import { duration, show } from './format.js';

/** @param {Run} run */
export function stateOf(run) {
  const faults = [run.infeasible && `${show(run.infeasible)} infeasible`, run.failed && `${show(run.failed)} failed`];
  const mood =
    run.failed || run.state === 'failed' ? 'bad' : run.state === 'completed' && !run.infeasible ? 'good' : '';
  return h('span', mood, [run.state, ...faults].filter(Boolean).join(', '));
}

/** @param {Run} run */
export const timeOf = (run) =>
  duration(((run.finished ? Date.parse(run.finished) : Date.now()) - Date.parse(run.created)) / 1000);

/** @param {Run} run @returns {Child[]} */
export const runHeading = (run) => [
  h('h1', {}, run.name),
  h(
    'p',
    'dim',
    stateOf(run),
    run.points > 1 && ` · ${show(run.points)} points`,
    ` · ${timeOf(run)} · ${new Date(run.created).toLocaleString()} · ${run.id}`,
  ),
  !!run.error && problem(run.error),
];

/** A bar for each stage of a run that goes on. @param {Run} run @returns {Child[]} */
export const progress = (run) =>
  (run.state === 'running' ? run.stages : []).map((stage) =>
    h(
      'div',
      'row middle',
      h('progress', { max: stage.computations, value: stage.done, ariaLabel: stage.name }),
      `${stage.name}: ${show(stage.done)} of ${show(stage.computations)}`,
      stage.waiting && h('span', 'dim', `waiting for ${stage.service}`),
    ),
  );
