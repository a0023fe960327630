import { type FarmOptions, withFarm } from '../farm/with-farm.ts';
import { networkPath, printNetwork, readNetwork } from '../print/network.ts';
import { note, print, printJson, printTable } from '../print/text.ts';

export async function run(id: number | undefined, options: FarmOptions & { json?: boolean }): Promise<void> {
  await withFarm(options, { agent: false }, async (farm) => {
    if (id !== undefined) {
      const network = await readNetwork(farm, id);
      if (options.json) return printJson(network);
      printNetwork(network);
      return print(`Network ${id} (${network.state}): ${farm.link(networkPath(id))}`);
    }
    const networks = await farm.call((api) => api.networks.list.query());
    if (options.json) return printJson(networks);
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
  });
}
