// Live vehicles, with their state of charge and alerts.
import { link } from './address.js';
import { get } from './api.js';
import { Pager, empty, every, field, fill, h, select, table } from './dom.js';
import { percent } from './format.js';
import { moment, vehicleView } from './vehicle-view.js';

/** @param {Record<string, any>} vehicle */
const row = (vehicle) => [
  h('a', { href: link('#fleet', { vehicle: vehicle.vehicle }) }, vehicle.vehicle),
  vehicle.soc === undefined
    ? 'no samples yet'
    : h(
        'span',
        {},
        h('progress', { max: 1, value: vehicle.soc, ariaHidden: 'true' }),
        ` ${percent(vehicle.soc)}`,
        vehicle.soc_deviation !== undefined && h('span', 'dim', ` ± ${(100 * vehicle.soc_deviation).toFixed(1)}`),
      ),
  h('span', 'bad', [...vehicle.alerts, ...(vehicle.silent ? ['silent'] : [])].join(', ')),
  vehicle.voltage_v,
  vehicle.current_a,
  vehicle.temperature_c,
  vehicle.time === undefined ? '' : moment(vehicle.time),
  vehicle.samples,
  vehicle.late,
];

/** @param {Page} page @returns {Promise<Child[]>} */
export async function fleetPage(page) {
  const chosen = page.params.get('vehicle');
  if (chosen) return vehicleView(page, chosen);
  const box = h('div');
  const pager = new Pager(page, 50, () => draw());
  const which = select(
    [
      ['false', 'all vehicles'],
      ['true', 'those with alerts'],
    ],
    page.params.get('alerts'),
    (alerts) => {
      page.remember({ alerts, offset: '' });
      draw();
    },
  );
  const draw = () =>
    fill(box, async () => {
      const { total, vehicles } = await get('vehicles', page.signal, {
        alerts: which.value,
        offset: pager.offset,
        limit: pager.size,
      });
      pager.update(vehicles.length, total);
      if (total) {
        return [
          table(
            [
              'Vehicle',
              'SOC',
              'Alerts',
              'Voltage (V)',
              'Current (A)',
              'Temperature (°C)',
              'Last sample',
              'Samples',
              'Late',
            ],
            vehicles.map(row),
          ),
        ];
      }
      return [
        which.value === 'true'
          ? empty('No vehicle has an alert.')
          : empty(
              'No vehicle is connected. Play a log as one: ',
              h('code', {}, `battery replay LOG --cell panasonic-18650pf --speed 10 --server ${location.origin}`),
            ),
      ];
    });
  every(1000, page.signal, () => box.contains(document.activeElement) || draw());
  return [h('h1', {}, 'Fleet'), h('div', 'row', field('Show', which)), box, pager.element];
}
