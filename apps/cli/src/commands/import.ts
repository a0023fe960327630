import { basename, dirname, resolve } from 'node:path';
import { plainValues } from '@tunefarm/formats';
import { formatValues } from '@tunefarm/plan';
import { hashBytes } from '@tunefarm/plan/hash';
import { type FarmOptions, withFarm } from '../farm/with-farm.ts';
import { readInput } from '../files.ts';
import { formatTally } from '../print/sweep.ts';
import { formatCount, note, print, printJson } from '../print/text.ts';
import { sweepPath } from '../sweep-report.ts';
import { uploadFiles } from '../upload.ts';

interface Options extends FarmOptions {
  kernel?: string;
  device?: string;
  problem?: Record<string, string>;
  flops?: number;
  json?: boolean;
}

export async function run(paths: string[], options: Options): Promise<void> {
  const { kernel, device, flops } = options;
  const problem = options.problem && plainValues(options.problem);
  const contents = paths.map(readInput);
  const files = paths.map((name, index) => ({
    name,
    folder: basename(dirname(resolve(name))),
    hash: hashBytes(contents[index]!),
  }));
  await withFarm(options, { agent: false }, async (farm) => {
    await uploadFiles(farm, contents);
    const result = await farm.call((api) =>
      api.recordings.import.mutate({ files, kernel, device, problem, flops }),
    );
    for (const warning of result.warnings) note(`Warning: ${warning}`);
    const guessed = result.recordings.flatMap((recording) => recording.guessed);
    if (guessed.includes('family'))
      note('A kernel is named after its folder, as its file names none. --kernel gives a name.');
    if (guessed.includes('device'))
      note('A device is named after its file, which names none. --device gives a name.');
    if (options.json) return printJson(result);

    for (const recording of result.recordings) {
      const trials = Object.values(recording.counts).reduce((sum, count) => sum + count, 0);
      const subject = [recording.kernel, formatValues(recording.problem), 'on', recording.device];
      print(`${recording.files.join(', ')}: ${subject.filter(Boolean).join(' ')}`);
      print(`  ${formatTally(recording.counts)}. ${describeNews(recording.added, trials, recording.sweep)}`);
    }
    for (const id of result.sweeps) print(`Sweep ${id} (imported): ${farm.link(sweepPath(id))}`);
  });
}

function describeNews(added: number, trials: number, sweep: number): string {
  if (added === 0) return `Nothing is new: sweep ${sweep} has them already.`;
  return added < trials
    ? `Added the ${formatCount(added)} that sweep ${sweep} lacked.`
    : `Stored in sweep ${sweep}.`;
}
