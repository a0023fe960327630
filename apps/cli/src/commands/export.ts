import type { WrittenFormat } from '@tunefarm/formats';
import { InputError, type Selector } from '@tunefarm/plan';
import { describeDownload, downloadBundle, type Origin, prepareDestination } from '../bundles/download.ts';
import {
  coverageWarnings,
  followCrossTrials,
  measureCrossTrials,
  type SweepSelection,
} from '../bundles/from-sweeps.ts';
import { exportRecordings } from '../export-recordings.ts';
import { type FarmOptions, type FarmSession, withFarm } from '../farm/with-farm.ts';
import { onInterrupt } from '../interrupt.ts';
import { readNetwork } from '../print/network.ts';
import { note, printJson } from '../print/text.ts';
import type { BundleFormat } from '../program/bundles.ts';

interface Options extends FarmOptions {
  format?: BundleFormat | WrittenFormat;
  families?: string[];
  out?: string;
  devices?: Selector[];
  crossTrials?: boolean;
  publish?: string;
  allowUnverified?: boolean;
  json?: boolean;
}

const lastOf = /^last:(.+)$/;
const networkOf = /^network:(\d+)$/;

export async function run(what: string[], options: Options): Promise<void> {
  const { format, devices = [], publish, allowUnverified = false } = options;
  const measures = publish !== undefined || options.crossTrials === true;
  const words = what.map((word) => word.replace(/^sweep:/, ''));
  const reference = words.find((word) => ![/^\d+$/, networkOf, lastOf].some((form) => form.test(word)));
  if (reference !== undefined && (words.length > 1 || measures)) {
    throw new InputError(
      `"${reference}" is not a sweep's id. Give sweeps' ids, network:ID or last:KERNEL, or one NAME@VERSION that is published already.`,
    );
  }
  if (options.json && options.out === '-')
    throw new InputError('--json and --out - both need stdout. Leave one out.');
  if (format === 't4' || format === 'kernel-tuner') {
    if (words.some((word) => !/^\d+$/.test(word)) || measures)
      throw new InputError(
        `--format ${format} writes the trials of sweeps, so it takes their ids, and no bundle, network:ID, last:KERNEL, --cross-trials or --publish.`,
      );
    return exportRecordings(words.map(Number), format, options);
  }
  if (options.families) throw new InputError('--families is only for --format t4 and kernel-tuner.');
  const destination = prepareDestination(options.out, format);
  const signal = measures ? onInterrupt() : undefined;

  await withFarm(options, { agent: measures, signal }, async (farm) => {
    let origin: Origin;
    let warnings: string[] = [];
    if (reference === undefined) {
      const sweepIds = await findSweepIds(farm, words);
      const selection = { sweepIds, devices, allowUnverified };
      if (options.crossTrials && publish === undefined) await measureCrossTrials(farm, selection, signal!);
      origin = publish === undefined ? selection : await publishSweeps(farm, publish, selection, signal!);
      warnings = await coverageWarnings(farm, selection);
    } else {
      origin = { reference };
    }
    const written = await downloadBundle(farm, origin, destination, devices);
    if (options.json) printJson({ ...written, warnings });
    else note(describeDownload(written));
  });
}

async function findSweepIds(farm: FarmSession, words: string[]): Promise<number[]> {
  if (words.length === 0) return [await latestSweepId(farm)];
  const ids = [];
  for (const word of words) {
    const [kernel, network] = [lastOf, networkOf].map((form) => form.exec(word)?.[1]);
    if (network !== undefined) ids.push(...(await readNetwork(farm, Number(network))).sweepIds);
    else ids.push(kernel === undefined ? Number(word) : await latestSweepId(farm, kernel));
  }
  return ids;
}

async function latestSweepId(farm: FarmSession, kernel?: string): Promise<number> {
  const id = await farm.call((api) => api.bundles.latestSweepId.query({ kernel }));
  if (id === null && kernel !== undefined)
    throw new InputError(`No sweep of "${kernel}" has finished with a winner. "tunefarm sweeps" lists them.`);
  if (id === null)
    throw new InputError(
      'No sweep has finished yet, or only imports, which have no plans for a bundle. Try "tunefarm tune gemm".',
    );
  note(`Exporting sweep ${id}, the last${kernel ? ` of ${kernel}` : ''} to have finished.`);
  return id;
}

async function publishSweeps(
  farm: FarmSession,
  name: string,
  selection: SweepSelection,
  signal: AbortSignal,
): Promise<Origin> {
  for (;;) {
    const answer = await farm.call((api) => api.bundles.publish.mutate({ name, ...selection }));
    if (answer.state === 'measuring') {
      await followCrossTrials(farm, answer.sweepIds, signal);
      continue;
    }
    const reference = `${name}@${answer.version}`;
    note(answer.isNew ? `Published ${reference}.` : `${reference} holds these results already.`);
    return { reference };
  }
}
