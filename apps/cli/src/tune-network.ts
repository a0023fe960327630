import { readNetworkFile } from '@tunefarm/formats';
import { completeLayers, findNetwork, parseNetworkProblem } from '@tunefarm/kernels';
import { InputError, type Network } from '@tunefarm/plan';
import type { FarmSession } from './farm/with-farm.ts';
import { readInput } from './files.ts';
import { followTogether } from './follow-sweep.ts';
import { whileCreating } from './interrupt.ts';
import { isSpecFile } from './kernel-argument.ts';
import { describeSkipped, networkPath, printNetwork, readNetwork } from './print/network.ts';
import { note, print, printJson } from './print/text.ts';
import { readSweep, reportSweep, type SweepView } from './sweep-report.ts';
import { settingsOf, type TuningOptions } from './tuning-options.ts';

/** The network that KERNEL names, checked; undefined where it names something else. */
export function networkOf(kernel: string, { problem = [], config }: TuningOptions): Network | undefined {
  const isModel = /\.onnx$/i.test(kernel);
  const bytes = isModel || isSpecFile(kernel) ? readInput(kernel) : undefined;
  const readProblem = () => parseNetworkProblem(problem[0] ?? '', { withSizes: isModel });
  // Any other file may turn out to be a spec, whose problem has other keys.
  const modelInput = isModel ? readProblem() : undefined;
  const found = bytes ? readNetworkFile(kernel, bytes, modelInput ?? {}) : findNetwork(kernel);
  if (!found) return undefined;
  if (config)
    throw new InputError('--config is for one kernel. The layers of a network have other parameters each.');
  if (problem.length > 1)
    throw new InputError('A network takes one --problem, such as batch=4,storage=half.');
  const network = { ...found, input: { ...found.input, ...(modelInput ?? readProblem()) } };
  completeLayers(network);
  return network;
}

export async function tuneNetwork(
  farm: FarmSession,
  network: Network,
  options: TuningOptions,
  signal: AbortSignal,
): Promise<SweepView[]> {
  note(`Building the spaces of the ${network.layers.length} layers of ${network.name}.`);
  const { id, sweepIds } = await whileCreating(
    signal,
    farm.call((api) => api.networks.create.mutate({ ...settingsOf(options), network })),
  );
  if (options.json || options.detach) for (const line of describeSkipped(network)) note(line);
  const { budget } = await readNetwork(farm, id);
  const sweeps = await (options.detach
    ? Promise.all(sweepIds.map((sweepId) => readSweep(farm, sweepId)))
    : followTogether(farm, { sweepIds, path: networkPath(id), budget }, signal));
  const view = await readNetwork(farm, id);
  const link = `Network ${id}: ${farm.link(networkPath(id))}`;
  if (options.json) {
    const reports = await Promise.all(sweeps.map((sweep) => reportSweep(farm, sweep)));
    printJson({ network: view, sweep: sweepIds[0], models: reports.flatMap(({ models }) => models) });
    note(link);
  } else {
    if (!options.detach) printNetwork(view);
    print(link);
  }
  return sweeps;
}
