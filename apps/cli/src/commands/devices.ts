import { formatValues, InputError } from '@tunefarm/plan';
import { listDevices } from '@tunefarm/runner';
import { noDriverAdvice, nodeRunners } from '../farm/local-devices.ts';
import { type FarmOptions, withFarm } from '../farm/with-farm.ts';
import { note, printJson, printTable } from '../print/text.ts';

const states = { pause: 'paused', drain: 'draining', resume: 'active', remove: 'removed' } as const;

interface Options extends FarmOptions {
  local?: boolean;
  json?: boolean;
}

export async function run(
  action: 'list' | keyof typeof states,
  id: number | undefined,
  options: Options,
): Promise<void> {
  if (action === 'list') return options.local ? listLocal(options) : list(options);
  if (id === undefined) throw new InputError(`Say which device: tunefarm devices ${action} ID.`);
  const state = states[action];
  await withFarm(options, { agent: false }, (farm) =>
    farm.call((api) => api.devices.setState.mutate({ id, state })),
  );
  if (options.json) printJson({ id, state });
  else note(`Device ${id} is ${state}.`);
}

async function list(options: Options): Promise<void> {
  const devices = await withFarm(options, { agent: true }, (farm) =>
    farm.call((api) => api.devices.list.query()),
  );
  if (options.json) return printJson(devices);
  if (devices.length === 0)
    return note('The farm has no devices. "tunefarm agent --help" says how to add one.');
  printTable(
    ['ID', 'DEVICE', 'DRIVER', 'LABELS', 'STATUS'],
    devices.map(({ id, name, info, labels, status, reason, sweepId }) => [
      id,
      name,
      info.driverVersion.slice(0, 40),
      formatValues(labels),
      reason === null ? `${status} on sweep ${sweepId}` : `${status}: ${reason}`,
    ]),
  );
}

async function listLocal({ json }: Options): Promise<void> {
  const listings = await Promise.all(nodeRunners().map((runner) => listDevices(runner)));
  const devices = listings.flatMap((listing) => listing.devices);
  if (json) return printJson(devices);
  if (devices.length === 0) return note(noDriverAdvice);
  printTable(
    ['DEVICE', 'API', 'TYPE', 'VENDOR', 'DRIVER'],
    devices.map(({ name, api, type, vendor, driverVersion }) => [name, api, type, vendor, driverVersion]),
  );
}
