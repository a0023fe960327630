import { setTimeout as sleep } from 'node:timers/promises';
import { UnreachableError } from '@tunefarm/agent';
import { readSpec } from '@tunefarm/formats';
import { checkSpec, findKernel, parseProblem, specOperation } from '@tunefarm/kernels';
import { type Config, InputError, type Selector } from '@tunefarm/plan';
import { hashBytes } from '@tunefarm/plan/hash';
import { findStrategy } from '@tunefarm/search';
import { noDriverAdvice } from '../farm/local-devices.ts';
import { type FarmOptions, type FarmSession, withFarm } from '../farm/with-farm.ts';
import { onInterrupt } from '../interrupt.ts';
import { filesAround, isSpecFile } from '../kernel-argument.ts';
import { startProgress } from '../print/progress.ts';
import { printSweep } from '../print/sweep.ts';
import { note, print, printJson } from '../print/text.ts';
import { readSweep, reportSweep, type SweepView, sweepPath } from '../sweep-report.ts';

interface Options extends FarmOptions {
  problem?: string[];
  config?: Config[];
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
  json?: boolean;
}

/** How long to wait for a coordinator that restarts. The sweep itself outlasts any absence. */
const patienceMs = 120_000;

export async function run(kernel: string, options: Options): Promise<void> {
  const spec = checkLocally(kernel, options);
  const signal = onInterrupt();
  await withFarm(options, { agent: true, signal }, async (farm) => {
    if (options.detach && farm.passing)
      throw new InputError('--detach needs a farm that stays up. Start one with "tunefarm up".');
    if (farm.withoutDevices) throw new Error(noDriverAdvice);
    const request = {
      kernel: spec ? await upload(farm, spec) : kernel,
      problems: options.problem,
      configs: options.config?.map((config) => ({ config })),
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
  });
}

type SpecFiles = ReturnType<typeof filesAround>;

/** The farm checks all this too. Doing it first names a mistake before any farm has to start. */
function checkLocally(kernel: string, { strategy, problem = [] }: Options): SpecFiles | null {
  findStrategy(strategy);
  if (!isSpecFile(kernel)) {
    for (const text of problem) parseProblem(findKernel(kernel).operation, text);
    findKernel(kernel);
    return null;
  }
  const files = filesAround(kernel);
  const { spec } = readSpec(files.entry, files.readFile);
  const operation = specOperation(spec);
  const problems =
    problem.length > 0 ? problem.map((text) => parseProblem(operation, text)) : operation.defaultProblems;
  for (const each of problems) checkSpec(spec, each);
  return files;
}

async function upload(farm: FarmSession, { entry, read }: SpecFiles) {
  const files = [...read].map(([path, bytes]) => ({ path, bytes, hash: hashBytes(bytes) }));
  const missing = await farm.call((api) =>
    api.files.missing.mutate({ hashes: files.map(({ hash }) => hash) }),
  );
  for (const { hash, bytes } of files.filter((file) => missing.includes(file.hash))) {
    await farm.request(`/files/${hash}`, {
      method: 'PUT',
      headers: { 'content-type': 'application/octet-stream' },
      body: bytes,
    });
  }
  return { entry, files: Object.fromEntries(files.map(({ path, hash }) => [path, hash])) };
}

/** Shows progress until the sweep ends. Ctrl-C cancels it; its trials are kept, and count in the next. */
async function follow(farm: FarmSession, id: number, signal: AbortSignal): Promise<SweepView> {
  let { sweep, revision: seen } = await farm.call((api) => api.sweeps.watch.query({ id }));
  const { warnings } = sweep;
  for (const warning of warnings) note(`Warning: ${warning}`);
  if (!farm.passing) note(`Watch it at ${farm.link(sweepPath(id))}`);
  const progress = startProgress();
  let lastHeard = Date.now();
  try {
    while ((sweep.state === 'running' || sweep.state === 'paused') && !signal.aborted) {
      progress.update(sweep);
      // On a CPU device our own work disturbs the timing, so ask no more often than the eye needs.
      await sleep(Math.max(0, lastHeard + 250 - Date.now()));
      try {
        ({ sweep, revision: seen } = await farm.call((api) => api.sweeps.watch.query({ id, seen })));
        lastHeard = Date.now();
      } catch (error) {
        if (!(error instanceof UnreachableError)) throw error;
        if (farm.passing || Date.now() - lastHeard > patienceMs) {
          throw new Error(
            `${error.message}. Sweep ${id} goes on when the farm is back: "tunefarm sweeps show ${id}".`,
          );
        }
        await sleep(1000);
      }
    }
  } finally {
    progress.stop();
  }
  for (const warning of sweep.warnings.slice(warnings.length)) note(warning);
  if (sweep.finishedAt) return sweep;
  await farm.call((api) => api.sweeps.cancel.mutate({ id }));
  return readSweep(farm, id);
}
