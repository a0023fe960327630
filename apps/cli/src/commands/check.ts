import { BundleError, readBundle } from '@tunefarm/bundle';
import { readSpec } from '@tunefarm/formats';
import { formatValues, InputError, type Selector } from '@tunefarm/plan';
import { hashBytes } from '@tunefarm/plan/hash';
import { fetchBundle } from '../bundles/download.ts';
import { judge, type Verdict } from '../bundles/verdict.ts';
import { noDriverAdvice } from '../farm/local-devices.ts';
import { type FarmOptions, type FarmSession, withFarm } from '../farm/with-farm.ts';
import { readIfPresent, readInput } from '../files.ts';
import { followAll } from '../follow-sweep.ts';
import { onInterrupt } from '../interrupt.ts';
import { filesAround } from '../kernel-argument.ts';
import { formatMs, note, print, printJson, printTable } from '../print/text.ts';
import { reportSweep, type SweepReport } from '../sweep-report.ts';
import { uploadFiles } from '../upload.ts';

interface Options extends FarmOptions {
  devices?: Selector[];
  tolerance: number;
  spec?: string[];
  json?: boolean;
}

const startCheck = (farm: FarmSession, fileHash: string, devices: Selector[] | undefined) =>
  farm.call((api) => api.bundles.check.mutate({ fileHash, devices }));
type Entry = Awaited<ReturnType<typeof startCheck>>['entries'][number];

export async function run(bundle: string, options: Options): Promise<void> {
  const isPublished = /^[a-z][a-z\d-]*(@\w+)?$/.test(bundle) && !readIfPresent(bundle);
  const file = isPublished ? null : readBundleFile(bundle);
  const data = (options.spec ?? []).flatMap(readSpecData);
  const signal = onInterrupt();
  await withFarm(options, { agent: true, signal }, async (farm) => {
    if (farm.withoutDevices) throw new Error(noDriverAdvice);
    const content = file ?? (await fetchBundle(farm, { reference: bundle }, 'json', [])).content;
    await uploadFiles(farm, [content, ...data]);
    const started = await startCheck(farm, hashBytes(content), options.devices);
    const sweeps = await followAll(
      farm,
      [...new Set(started.entries.flatMap(({ sweepId }) => sweepId ?? []))],
      signal,
    );
    if (sweeps.some(({ state }) => state === 'cancelled')) throw new Error('The check was cancelled.');
    const reports = await Promise.all(sweeps.map((sweep) => reportSweep(farm, sweep)));
    const results = started.entries.map((entry) => resultOf(entry, reports, options.tolerance));
    const ran = results.filter(({ verdict }) => verdict !== 'no-plan');
    // A fallback may be lacking, but a check that ran nothing has shown nothing.
    const passed = ran.length > 0 && ran.every(({ verdict }) => verdict === 'ok');
    if (started.absent.length > 0)
      note(`Not checked, for lack of such a device: ${started.absent.join(', ')}.`);
    if (options.json) printJson({ ...started.bundle, passed, results, absent: started.absent });
    else printResults(results, passed);
    if (!passed) process.exitCode = 1;
  });
}

function readBundleFile(path: string): Uint8Array {
  const bytes = readInput(path);
  try {
    readBundle(bytes);
    return bytes;
  } catch (error) {
    if (!(error instanceof BundleError)) throw error;
    const advice = /\.(h|hpp|tgz|gz|csv)$/i.test(path) ? ' Check its JSON export, or its NAME@VERSION.' : '';
    throw new InputError(`${path}: ${error.message}${advice}`);
  }
}

function readSpecData(path: string): Uint8Array[] {
  readInput(path);
  const { entry, readFile } = filesAround(path);
  return [...readSpec(entry, readFile).files.values()];
}

function resultOf(
  { operation, problem, model, choice, sweepId }: Entry,
  reports: SweepReport[],
  tolerance: number,
) {
  const search = reports
    .find(({ sweep }) => sweep === sweepId)
    ?.models.find((each) => formatValues(each.problem) === formatValues(problem));
  const best = search?.best;
  const found = best ? { timeMs: best.timeMs, lowMs: best.lowMs, highMs: best.highMs } : null;
  const verdict: Verdict = choice ? judge(choice.measured, found, tolerance) : 'no-plan';
  const trial = search?.trials[0];
  return {
    operation,
    problem,
    model: model.name,
    match: choice?.match ?? null,
    config: choice?.config ?? null,
    verdict,
    outcome: trial?.outcome ?? null,
    message: verdict === 'failed' ? (trial?.message ?? search?.message ?? null) : null,
    verified: best?.verified ?? false,
    promised: choice?.measured ?? null,
    found,
    sweep: sweepId,
  };
}

function printResults(results: ReturnType<typeof resultOf>[], passed: boolean): void {
  printTable(
    ['RESULT', 'BUNDLE', 'NOW', 'MATCH', 'DEVICE', 'PROBLEM'],
    results.map(({ verdict, outcome, verified, promised, found, match, model, operation, problem }) => [
      verdict === 'failed' ? (outcome ?? verdict) : `${verdict}${found && !verified ? ' (unverified)' : ''}`,
      promised ? formatMs(promised.timeMs) : '',
      found ? formatMs(found.timeMs) : '',
      match ?? '',
      model,
      `${operation} ${formatValues(problem)}`,
    ]),
    ['BUNDLE', 'NOW'],
  );
  for (const { operation, model, message } of results)
    if (message) print(`${operation} on ${model}: ${message}`);
  print(passed ? 'The bundle holds.' : 'The check failed.');
}
