import { InputError } from '@tunefarm/plan';
import { type FarmOptions, type FarmSession, withFarm } from '../farm/with-farm.ts';
import { networkPath, printNetwork, readNetwork } from '../print/network.ts';
import { whenItGoesOn } from '../print/sweep.ts';
import { note, print, printJson, printTable } from '../print/text.ts';

type Options = FarmOptions & { json?: boolean };
type Steering = 'pause' | 'resume' | 'cancel';

export async function run(
  action: 'list' | 'show' | Steering,
  id: number | undefined,
  options: Options,
): Promise<void> {
  if (action !== 'list' && id === undefined)
    throw new InputError(`Say which network: tunefarm networks ${action} ID.`);
  await withFarm(options, { agent: false }, (farm) => {
    if (action === 'list') return list(farm, options);
    return action === 'show' ? show(farm, id!, options) : steer(farm, action, id!, options);
  });
}

async function list(farm: FarmSession, { json }: Options): Promise<void> {
  const networks = await farm.call((api) => api.networks.list.query());
  if (json) return printJson(networks);
  if (networks.length === 0) return note('No network has been tuned yet. Try "tunefarm tune lenet".');
  printTable(
    ['ID', 'NETWORK', 'STATE', 'LAYERS', 'SWEEPS'],
    networks.map(({ id, name, state, layerCount, sweepIds }) => [
      id,
      name,
      state,
      layerCount,
      sweepIds.join(', '),
    ]),
    ['LAYERS'],
  );
}

async function show(farm: FarmSession, id: number, { json }: Options): Promise<void> {
  const network = await readNetwork(farm, id);
  if (json) return printJson(network);
  printNetwork(network);
  print(`Network ${id} (${network.state}): ${farm.link(networkPath(id))}`);
}

async function steer(farm: FarmSession, action: Steering, id: number, { json }: Options): Promise<void> {
  await farm.call((api) => api.networks[action].mutate({ id }));
  const { state } = await readNetwork(farm, id);
  if (json) printJson({ id, state });
  else note(`Network ${id} is ${state}.${whenItGoesOn(farm, state)}`);
}
