// `tunefarm export --format t4|kernel-tuner`: all of a sweep's trials, for other tuners.
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import type { WrittenFormat } from '@tunefarm/formats';
import { didYouMean, formatValues, InputError, messageOf, type Selector } from '@tunefarm/plan';
import { isFolder, prepareDestination } from './bundles/download.ts';
import { type FarmOptions, type FarmSession, withFarm } from './farm/with-farm.ts';
import { writeWhole } from './files.ts';
import { formatCount, note, printJson } from './print/text.ts';

interface Options extends FarmOptions {
  out?: string;
  devices?: Selector[];
  families?: string[];
  json?: boolean;
}

type Recording = Awaited<ReturnType<typeof listRecordings>>[number];

export async function exportRecordings(
  ids: number[],
  format: WrittenFormat,
  options: Options,
): Promise<void> {
  const { out = '.' } = options;
  if (/[\\/]$/.test(out)) makeFolder(out);
  prepareDestination(out);
  await withFarm(options, { agent: false }, async (farm) => {
    const sweepIds = ids.length > 0 ? ids : [await latestSweepId(farm)];
    const recordings = await listRecordings(farm, sweepIds, options);
    const paths = pathsOf(recordings, out, format);
    const files = [];
    for (const [index, { searchId, ...recording }] of recordings.entries()) {
      const text = await farm.call((api) =>
        api.recordings.export.query({ searchId, family: recording.family, format }),
      );
      const path = paths[index]!;
      if (path === '-') process.stdout.write(text);
      else writeWhole(path, path.endsWith('.gz') ? gzipSync(text) : text);
      files.push({ path, ...recording });
      note(
        `Wrote ${formatCount(recording.trials)} of the trials of sweep ${recording.sweep} to ${path === '-' ? 'stdout' : path}.`,
      );
    }
    if (options.json) printJson({ format, files });
  });
}

function makeFolder(path: string): void {
  try {
    mkdirSync(path, { recursive: true });
  } catch (error) {
    throw new InputError(`Cannot make the folder ${path}: ${messageOf(error)}.`);
  }
}

async function latestSweepId(farm: FarmSession): Promise<number> {
  const sweeps = await farm.call((api) => api.sweeps.summaries.query({ states: ['done'], limit: 100 }));
  const latest = sweeps.find(({ chosen }) => !chosen) ?? sweeps[0];
  if (!latest) throw new InputError('No sweep has finished yet. Try "tunefarm tune gemm".');
  note(`Exporting sweep ${latest.id}, the newest that has finished.`);
  return latest.id;
}

async function listRecordings(
  farm: FarmSession,
  sweepIds: number[],
  { devices = [], families = [] }: Options,
) {
  const all = await farm.call((api) => api.recordings.list.query({ sweepIds, devices }));
  if (all.length === 0)
    throw new InputError(`There are no trials to export in sweep ${sweepIds.join(', ')}.`);
  const isCalled = (family: string, name: string) => family === name || family.endsWith(`/${name}`);
  const known = [...new Set(all.map(({ family }) => family))];
  const stray = families.find((name) => !known.some((family) => isCalled(family, name)));
  if (stray !== undefined)
    throw new InputError(
      `No family "${stray}" has trials here.${didYouMean(stray, known)} These have: ${known.join(', ')}.`,
    );
  return all.filter(({ family }) => families.length === 0 || families.some((name) => isCalled(family, name)));
}

function pathsOf(recordings: Recording[], out: string, format: WrittenFormat): string[] {
  if (out === '-' || !isFolder(out)) {
    if (recordings.length === 1) return [out];
    throw new InputError(
      `A ${format} file holds one family, problem and device model, and here there are ${recordings.length}. Give a folder, such as --out results/, or choose with --families and --devices.`,
    );
  }
  const hasProblems = new Set(recordings.map(({ problem }) => formatValues(problem))).size > 1;
  const stems = recordings.map(({ sweep, family, device, problem }) =>
    [sweep, family, device, hasProblems ? formatValues(problem) : '']
      .join(' ')
      .toLowerCase()
      .match(/[a-z\d_]+/g)!
      .join('-')
      .slice(0, 150),
  );
  return stems.map((stem, index) => {
    const hasTwin = stems.indexOf(stem) !== stems.lastIndexOf(stem);
    return join(out, `${stem}${hasTwin ? `.${index + 1}` : ''}.${format}.json`);
  });
}
