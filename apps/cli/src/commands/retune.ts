import { readSpec } from '@tunefarm/formats';
import { formatValues, InputError } from '@tunefarm/plan';
import { type FarmOptions, withFarm } from '../farm/with-farm.ts';
import { readInput } from '../files.ts';
import { followAll } from '../follow-sweep.ts';
import { onInterrupt } from '../interrupt.ts';
import { filesAround } from '../kernel-argument.ts';
import { printSweep } from '../print/sweep.ts';
import { note, print, printJson, printTable } from '../print/text.ts';
import { reportSweep } from '../sweep-report.ts';
import { type SpecFiles, uploadSpec } from '../upload.ts';

interface Options extends FarmOptions {
  dryRun?: boolean;
  detach?: boolean;
  json?: boolean;
}

function readSpecFiles(path: string): SpecFiles {
  readInput(path);
  const files = filesAround(path);
  readSpec(files.entry, files.readFile);
  return files;
}

export async function run(paths: string[], options: Options): Promise<void> {
  const files = paths.map(readSpecFiles);
  const signal = onInterrupt();
  // Even a dry run needs this machine's devices, to see that their driver is new.
  await withFarm(options, { agent: true, signal }, async (farm) => {
    if (options.detach && farm.passing)
      throw new InputError('--detach needs a farm that stays up. Start one with "tunefarm up".');
    const specs = await Promise.all(files.map((each) => uploadSpec(farm, each)));
    const stale = await farm.call((api) => api.bundles.stale.query({ specs }));
    if (stale.length === 0) note('Nothing is stale.');
    else if (!options.json) {
      printTable(
        ['SWEEP', 'CHANGED', 'DEVICE', 'PROBLEM'],
        stale.map(({ staleSweepId, reason, model, operation, problem }) => [
          staleSweepId,
          reason,
          model,
          `${operation} ${formatValues(problem)}`,
        ]),
      );
    }
    const queued = options.dryRun ? [] : await farm.call((api) => api.bundles.retune.mutate({ specs }));
    for (const { operation, model, obstacle } of queued)
      if (obstacle) note(`${operation} on ${model} is not retuned: ${obstacle}`);
    const sweepIds = [...new Set(queued.flatMap(({ sweepId }) => sweepId ?? []))];
    const sweeps = options.detach ? [] : await followAll(farm, sweepIds, signal);
    const reports = await Promise.all(sweeps.map((sweep) => reportSweep(farm, sweep)));

    if (options.json) printJson({ stale: options.dryRun ? stale : queued, sweeps: reports });
    else if (sweepIds.length > 0) {
      for (const report of reports) printSweep(report);
      print(`To bundle the new winners: tunefarm export ${sweepIds.join(' ')}`);
    }
    const allWon = reports.every(({ models }) => models.every(({ best }) => best));
    if (!allWon || queued.some(({ obstacle }) => obstacle)) process.exitCode = 1;
  });
}
