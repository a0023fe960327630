import { resolve } from 'node:path';
import { readSpec } from '@tunefarm/formats';
import { checkSpec, chooseFamilies, findKernel, parseProblem, specOperation } from '@tunefarm/kernels';
import {
  type Config,
  InputError,
  type Limits,
  type Objective,
  type Priority,
  type Selector,
} from '@tunefarm/plan';
import { findStrategy } from '@tunefarm/search';
import { type Destination, describeDownload, prepareDestination } from '../bundles/download.ts';
import { exportTuned } from '../bundles/from-sweeps.ts';
import { noDriverAdvice } from '../farm/local-devices.ts';
import { type FarmOptions, withFarm } from '../farm/with-farm.ts';
import { follow } from '../follow-sweep.ts';
import { onInterrupt } from '../interrupt.ts';
import { filesAround, isSpecFile } from '../kernel-argument.ts';
import { printSweep } from '../print/sweep.ts';
import { note, print, printJson } from '../print/text.ts';
import { readSweep, reportSweep, sweepPath } from '../sweep-report.ts';
import { type SpecFiles, uploadSpec } from '../upload.ts';

interface Options extends FarmOptions, Limits {
  problem?: string[];
  config?: { preset?: string; config: Config }[];
  families?: string[];
  objective?: Objective;
  priority?: Priority;
  strategy: string;
  budget?: number;
  time?: number;
  patience?: number;
  seed: number;
  devices?: Selector;
  timeout?: number;
  fresh?: boolean;
  transfer: boolean;
  detach?: boolean;
  out?: string;
  allowUnverified?: boolean;
  json?: boolean;
}

export async function run(kernel: string, options: Options): Promise<void> {
  const earlier = /^sweep:(\d+)$/.exec(kernel);
  const spec = earlier ? null : checkLocally(kernel, options);
  const named = earlier ? { sweep: Number(earlier[1]) } : kernel;
  const destination = options.out === undefined ? null : bundleDestination(options.out, kernel);
  const signal = onInterrupt();
  await withFarm(options, { agent: true, signal }, async (farm) => {
    if (options.detach && farm.passing)
      throw new InputError('--detach needs a farm that stays up. Start one with "tunefarm up".');
    if (farm.withoutDevices) throw new Error(noDriverAdvice);
    const request = {
      kernel: spec ? await uploadSpec(farm, spec) : named,
      problems: options.problem,
      configs: options.config,
      families: options.families,
      limits: limitsOf(options),
      objective: options.objective,
      priority: options.priority,
      strategy: options.strategy,
      seed: options.seed,
      budget: { trials: options.budget, timeMs: options.time, patience: options.patience },
      selector: options.devices,
      timeoutMs: options.timeout,
      fresh: options.fresh,
      transfer: options.transfer,
    };
    const { id } = await farm.call((api) => api.sweeps.create.mutate(request));
    const sweep = options.detach ? await readSweep(farm, id) : await follow(farm, id, signal);
    const report = await reportSweep(farm, sweep);
    const link = `Sweep ${id}: ${farm.link(sweepPath(id))}`;
    if (options.json) {
      printJson(report);
      for (const model of report.models)
        if (model.state === 'failed') note(`${model.name}: ${model.message}`);
      note(link);
    } else {
      if (!options.detach) printSweep(report);
      print(link);
    }
    const allWon = report.models.length > 0 && report.models.every((model) => model.best);
    if (!options.detach && !allWon) process.exitCode = 1;
    if (!destination) return;
    if (sweep.state !== 'done') return note(`No bundle is written: the sweep is ${sweep.state}.`);
    const selection = { sweepIds: [id], devices: [], allowUnverified: options.allowUnverified ?? false };
    note(describeDownload(await exportTuned(farm, selection, destination, signal)));
  });
}

/** With none given, a sweep that is based on another keeps that one's. */
function limitsOf({ maxError, maxWorkspace }: Limits): Limits | undefined {
  return maxError === undefined && maxWorkspace === undefined ? undefined : { maxError, maxWorkspace };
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
  { strategy, problem = [], families = [], out, allowUnverified }: Options,
): SpecFiles | null {
  findStrategy(strategy);
  if (!isSpecFile(kernel)) {
    for (const text of problem) parseProblem(findKernel(kernel).operation, text);
    chooseFamilies(findKernel(kernel).families, families);
    return null;
  }
  const files = filesAround(kernel);
  const { spec } = readSpec(files.entry, files.readFile);
  if (out !== undefined && !spec.reference && !allowUnverified) {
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
