import { resolve } from 'node:path';
import { readSpec } from '@tunefarm/formats';
import { checkSpec, chooseFamilies, findKernel, parseProblem, specOperation } from '@tunefarm/kernels';
import { InputError, isGridSpec } from '@tunefarm/plan';
import { findStrategy } from '@tunefarm/search';
import { type Destination, describeDownload, prepareDestination } from '../bundles/download.ts';
import { exportTuned } from '../bundles/from-sweeps.ts';
import { noDriverAdvice } from '../farm/local-devices.ts';
import { type FarmSession, withFarm } from '../farm/with-farm.ts';
import { followAll } from '../follow-sweep.ts';
import { onInterrupt, whileCreating } from '../interrupt.ts';
import { filesAround, isSpecFile } from '../kernel-argument.ts';
import { printSweep } from '../print/sweep.ts';
import { note, print, printJson } from '../print/text.ts';
import { readSweep, reportSweep, type SweepView, sweepPath } from '../sweep-report.ts';
import { networkOf, tuneNetwork } from '../tune-network.ts';
import { settingsOf, type TuningOptions } from '../tuning-options.ts';
import { type SpecFiles, uploadSpec } from '../upload.ts';

export async function run(kernel: string, options: TuningOptions): Promise<void> {
  findStrategy(options.strategy);
  const earlier = /^sweep:(\d+)$/.exec(kernel);
  const network = earlier ? undefined : networkOf(kernel, options);
  const spec = earlier || network ? null : checkLocally(kernel, options);
  const named = earlier ? { sweep: Number(earlier[1]) } : kernel;
  const destination = options.out === undefined ? null : bundleDestination(options.out, kernel);
  const signal = onInterrupt();
  await withFarm(options, { agent: true, signal }, async (farm) => {
    if (options.detach && farm.passing)
      throw new InputError('--detach needs a farm that stays up. Start one with "tunefarm up".');
    if (farm.withoutDevices) throw new Error(noDriverAdvice);
    const sweeps = await (network
      ? tuneNetwork(farm, network, options, signal)
      : tuneKernel(farm, spec ? await uploadSpec(farm, spec) : named, options, signal));
    const allWon = sweeps.every(
      ({ searches }) => searches.length > 0 && searches.every(({ winner }) => winner),
    );
    if (!options.detach && !allWon) process.exitCode = 1;
    if (!destination) return;
    const unfinished = sweeps.find(({ state }) => state !== 'done');
    if (unfinished) return note(`No bundle is written: the sweep is ${unfinished.state}.`);
    const selection = {
      sweepIds: sweeps.map(({ id }) => id),
      devices: [],
      allowUnverified: options.allowUnverified ?? false,
    };
    note(describeDownload(await exportTuned(farm, selection, destination, signal)));
  });
}

type Kernel = string | { sweep: number } | Awaited<ReturnType<typeof uploadSpec>>;

async function tuneKernel(
  farm: FarmSession,
  kernel: Kernel,
  options: TuningOptions,
  signal: AbortSignal,
): Promise<SweepView[]> {
  const request = { ...settingsOf(options), kernel, problems: options.problem, configs: options.config };
  const { id } = await whileCreating(
    signal,
    farm.call((api) => api.sweeps.create.mutate(request)),
  );
  const sweeps = options.detach ? [await readSweep(farm, id)] : await followAll(farm, [id], signal);
  const report = await reportSweep(farm, sweeps[0]!);
  const link = `Sweep ${id}: ${farm.link(sweepPath(id))}`;
  if (options.json) {
    printJson(report);
    for (const model of report.models) if (model.state === 'failed') note(`${model.name}: ${model.message}`);
    note(link);
  } else {
    if (!options.detach) printSweep(report);
    print(link);
  }
  return sweeps;
}

function bundleDestination(out: string, kernel: string): Destination {
  if (out === '-') throw new InputError('tune prints its results on stdout, so --out needs a file.');
  if (resolve(out) === resolve(kernel) && isSpecFile(kernel))
    throw new InputError(`--out would replace the spec ${kernel}.`);
  return prepareDestination(out);
}

/** The farm checks all this too. Doing it first names a mistake before any farm has to start. */
function checkLocally(
  kernel: string,
  { problem = [], families = [], out, allowUnverified }: TuningOptions,
): SpecFiles | null {
  if (!isSpecFile(kernel)) {
    for (const text of problem) parseProblem(findKernel(kernel).operation, text);
    chooseFamilies(findKernel(kernel).families, families);
    return null;
  }
  const files = filesAround(kernel);
  const { spec } = readSpec(files.entry, files.readFile);
  if (out !== undefined && !isGridSpec(spec) && !spec.reference && !allowUnverified) {
    throw new InputError(
      `${kernel} has no reference, so its winner would be unverified. Add one, or export it anyway with --allow-unverified.`,
    );
  }
  const operation = specOperation(spec);
  const problems =
    problem.length > 0 ? problem.map((text) => parseProblem(operation, text)) : operation.defaultProblems;
  for (const each of problems) checkSpec(spec, each);
  return files;
}
