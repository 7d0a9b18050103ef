// The services, their backlog and their throughput.
import { get } from './api.js';
import { Plot } from './charts.js';
import { empty, every, fill, h, table } from './dom.js';

const keptReadings = 300;

/** @type {[string, 'points_per_s' | 'cell_steps_per_s' | 'samples_per_s', number][]} */
const rates = [
  ['Points (1/s)', 'points_per_s', 1],
  ['Cell-steps (million/s)', 'cell_steps_per_s', 1e-6],
  ['Telemetry samples (1/s)', 'samples_per_s', 1],
];

/** @param {Status} status @returns {Child[]} */
const tables = ({ services, backlog, running_runs: running }) => [
  h('h2', {}, `Backlog of ${running} running ${running === 1 ? 'run' : 'runs'}`),
  backlog.length
    ? table(
        ['Stage', 'Computations left', 'Batches at work', 'Batches queued'],
        backlog.map((stage) => [stage.stage, stage.computations, stage.taken_batches, stage.queued_batches]),
      )
    : empty('No work waits.'),
  h('h2', {}, 'Services'),
  services.length
    ? table(
        ['Service', 'State', 'Copy', 'Release', 'Cores', ...rates.map(([name]) => name)],
        services.map((copy) => [
          copy.service,
          copy.ready ? h('span', 'good', 'ready') : h('span', 'bad', 'not ready'),
          copy.instance,
          copy.product_version,
          copy.cores,
          ...rates.map(([, key, factor]) => copy[key] * factor),
        ]),
      )
    : empty('No service has been heard from.'),
];

/** @param {Page} page @returns {Promise<Child[]>} */
export async function operationsPage({ signal }) {
  const [box, plots] = [h('div'), rates.map(() => new Plot(signal))];
  /** @type {{at: number, status: Status}[]} */
  const past = [];
  every(2000, signal, () =>
    fill(box, async () => {
      const [status, now] = [await get('status', signal), Date.now()];
      past.push({ at: now, status });
      past.splice(0, past.length - keptReadings);
      rates.forEach(([name, key, factor], index) => {
        const busy = new Set(
          past
            .flatMap((each) => each.status.services)
            .filter((copy) => copy[key])
            .map((copy) => copy.service),
        );
        plots[index].lines(
          'Time before now (s)',
          name,
          [...(busy.size ? busy : ['all'])].map((service) => ({
            name: service,
            data: past.map((each) => [
              (each.at - now) / 1000,
              each.status.services
                .filter((copy) => copy.service === service)
                .reduce((sum, copy) => sum + copy[key] * factor, 0),
            ]),
          })),
        );
      });
      return tables(status);
    }),
  );
  return [h('h1', {}, 'Operations'), h('div', 'grid', ...plots.map((plot) => plot.element)), box];
}
