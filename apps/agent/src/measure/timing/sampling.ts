import { median, medianInterval, type OkResult } from '@tunefarm/plan';
import { launch, type Staged } from '../lanes/stage.ts';
import { evidenceOf, type Variant } from '../variant.ts';
import { checkGuards, checkRun } from '../verification/check.ts';
import { isResult, reset, restoreInOut } from '../verification/contents.ts';
import { type Clock, flawOf, isCorroborated, perRunMs, type Reading, timesOf } from './clock.ts';

/** How long a sample must be for each clock to resolve it. */
const shortestSampleMs = { event: 0.2, host: 2 };
const mostRunsPerSample = 256;
/** Batching stops here whatever the events say. */
const longBatchMs = 20;
/** What warming up saves is nothing beside a run this long. */
const longRunMs = 100;
const sampleCounts = { least: 3, forInterval: 6, most: 50 };
const tightInterval = 0.04;

/** What is known of a variant that has passed verification. */
export interface Timing {
  readings: Reading[];
  setup: Reading | null;
  error: OkResult['error'];
}

/** Resets all memory and runs the plan's setup, as an app does once. */
export async function load(staged: Staged): Promise<Reading | null> {
  await reset(staged);
  return staged.setup.length === 0 ? null : { ...(await launch(staged, staged.setup)), runs: 1 };
}

export async function sample(staged: Staged, runs: number): Promise<Reading> {
  await restoreInOut(staged);
  return { ...(await launch(staged, staged.steps, runs)), runs };
}

/** Loads the variant, runs it once and checks all that it left. */
export async function firstRun(staged: Staged): Promise<Timing> {
  const setup = await load(staged);
  const reading = { ...(await launch(staged, staged.steps)), runs: 1 };
  return { readings: [reading], setup, error: await checkRun(staged) };
}

/** Races, and state left in scratch memory, show only on later runs. */
export async function laterRun(staged: Staged): Promise<Reading> {
  // Writing the outputs renews their guard zones.
  await checkGuards(staged);
  await reset(staged, isResult);
  const reading = { ...(await launch(staged, staged.steps)), runs: 1 };
  await checkRun(staged);
  return reading;
}

/** How many runs make a sample that the timer can resolve, starting from a reading of a warm variant. */
export async function runsPerSample(staged: Staged, warm: Reading): Promise<number> {
  for (let reading = warm; ; ) {
    const { runs, hostMs, events } = reading;
    const clock = flawOf(reading) === null ? 'event' : 'host';
    // Zero may be no more than a coarse timer.
    const shortfall = events?.busyMs === 0 ? 8 : shortestSampleMs[clock] / (perRunMs(reading, clock) * runs);
    if (
      shortfall <= 1 ||
      runs >= mostRunsPerSample ||
      (hostMs >= longBatchMs && (runs > 1 || clock === 'host'))
    )
      return runs;
    reading = await sample(staged, Math.min(mostRunsPerSample, Math.ceil(runs * shortfall * 1.25)));
  }
}

/** Times a verified variant until its median is sure, time is up, or it is clearly slower than `barMs`. */
export async function timeVariant(
  staged: Staged,
  barMs: number,
  samplingMs: number,
): Promise<Omit<Timing, 'error'>> {
  const setup = await load(staged);
  const warmUp = await sample(staged, 1);
  const runs = await runsPerSample(staged, warmUp);
  const readings = runs === 1 && isCorroborated(warmUp) && warmUp.events!.busyMs > longRunMs ? [warmUp] : [];
  const end = performance.now() + samplingMs;
  while (!isEnough(readings, barMs, performance.now() >= end)) readings.push(await sample(staged, runs));
  const last = await laterRun(staged);
  return { readings: runs === 1 ? [...readings, last] : readings, setup };
}

function isEnough(readings: Reading[], barMs: number, timeIsUp: boolean): boolean {
  const count = readings.length;
  // It takes three readings to tell a slow clock from a busy host.
  if (count < sampleCounts.least && !readings.some(isCorroborated)) return false;
  const times = timesOf(readings);
  // Noise only ever adds time, so the fastest sample decides.
  if (Math.min(...times) > barMs * (count < sampleCounts.least ? 1.5 : 1.2)) return true;
  if (count < sampleCounts.least) return false;
  if (timeIsUp || count >= sampleCounts.most) return true;
  return isMedianSure(times);
}

export function isMedianSure(times: number[]): boolean {
  const { low, high } = medianInterval(times);
  return times.length >= sampleCounts.forInterval && high - low <= tightInterval * median(times);
}

/** `flaw` is why event times cannot be used, if they cannot. */
export function okResult(
  variant: Variant,
  { readings, setup, error }: Timing,
  flaw: string | null,
  drift: number,
): OkResult {
  const clock: Clock = flaw ? 'host' : 'event';
  if (flaw) variant.notes.add(`Timed by the host's clock, because the driver's event times ${flaw}.`);
  const samples = timesOf(readings, clock);
  return {
    outcome: 'ok',
    timeMs: median(samples),
    samples,
    hostSamples: timesOf(readings, 'host'),
    clock,
    runsPerSample: readings[0]!.runs,
    setupMs: setup ? perRunMs(setup, flawOf(setup) ? 'host' : clock) : 0,
    drift,
    verified: error !== null,
    error,
    measurements: {},
    ...evidenceOf(variant),
  };
}
