import { isSettled, median, rankInterleaved, type TrialResult } from '@tunefarm/plan';
import type { Job } from './job.ts';
import { attempt } from './lanes/attempt.ts';
import { bytesOf, memoryOf } from './lanes/memory.ts';
import { prepareWave } from './lanes/prepare.ts';
import type { Session } from './lanes/session.ts';
import { type Staged, stage } from './lanes/stage.ts';
import { eventFlaw, isCorroborated, timesOf } from './timing/clock.ts';
import { energyMeasurements, measureEnergy, seeksEnergy } from './timing/energy.ts';
import { throttledNote } from './timing/heat.ts';
import {
  firstRun,
  isMedianSure,
  laterRun,
  load,
  okResult,
  runsPerSample,
  sample,
  type Timing,
} from './timing/sampling.ts';
import { type Fault, failureOf, type Variant, variantOf } from './variant.ts';
import { reset } from './verification/contents.ts';
import { readBack } from './verification/read-back.ts';
import { ensureExpectations } from './verification/reference.ts';

interface Finalist {
  variant: Variant;
  timing: Timing;
  /** In millijoules: one for each round where energy is sought, else one at the end. */
  energies: (number | null)[];
  runs: number;
  readBack: Record<string, number>;
  staged: Staged | null;
  fault: Fault | null;
  /** So far behind that it sits out the remaining rounds. */
  retired: boolean;
}

const cheapMs = 400;
/** Unsettled finals go on while any row allows: cheap rounds can be many, and dear ones must be few. */
const allowances = [
  { rounds: 2, ms: Number.POSITIVE_INFINITY },
  { rounds: 6, ms: 60_000 },
  { rounds: 12, ms: 5000 },
  { rounds: 100, ms: cheapMs },
];
/** A power sensor needs seconds for what a timer resolves at once. */
const energyAllowanceFactor = 10;
const mostRepeatedRounds = 6;
const farSlowerFactor = 2;
/** A far slower finalist is timed for this long, or this often. */
const farSlower = { ms: 100, samples: 6 };

/** All on one lane, so that all use the very same buffers: where memory lies changes times by percents. */
export async function runFinals(job: Job): Promise<TrialResult[]> {
  const variants = job.batch.plans.map((plan, index) => ({ ...variantOf(plan, index), standalone: true }));
  await fillDriverCache(job, variants);
  const finalists = variants.map((variant): Finalist => {
    const timing = { readings: [], setup: null, error: null };
    return {
      variant,
      timing,
      energies: [],
      runs: 1,
      readBack: {},
      staged: null,
      fault: null,
      retired: false,
    };
  });
  const neighbours = fitTogether(job, variants) ? variants : [];

  async function act(finalist: Finalist, action: (session: Session) => Promise<void>): Promise<void> {
    finalist.fault = (await attempt(job, job.lanes[0], finalist.variant, action)).fault ?? null;
  }

  async function loaded(finalist: Finalist, session: Session): Promise<Staged> {
    if (finalist.staged?.session === session && session.memory.holds(finalist.staged.slots))
      return finalist.staged;
    const staged = await stage(job, session, finalist.variant, neighbours);
    await load(staged);
    await sample(staged, 1);
    finalist.staged = staged;
    return staged;
  }

  for (const finalist of finalists) {
    await act(finalist, async (session) => {
      const staged = await stage(job, session, finalist.variant, neighbours);
      const { readings, setup, error } = await firstRun(staged);
      const first = readings[0]!;
      const isLong = isCorroborated(first) && first.events!.busyMs > 2;
      const runs = isLong ? 1 : await runsPerSample(staged, await sample(staged, 1));
      Object.assign(finalist, { staged, runs, timing: { readings: [], setup, error } });
    });
  }

  const racing = () => finalists.filter(({ fault, retired }) => !fault && !retired);
  let spentMs = 0;
  let repeated = 0;
  for (let round = 0; racing().length > 0 && !isOver(job, racing(), round, spentMs); ) {
    await job.thermostat.waitUntilCool(job.batch);
    const start = performance.now();
    for (const finalist of orderFor(round, racing())) {
      await act(finalist, async (session) => {
        const staged = await loaded(finalist, session);
        const reading = await sample(staged, finalist.runs);
        if (seeksEnergy(job)) finalist.energies[round] = await measureEnergy(staged);
        finalist.timing.readings[round] = reading;
      });
    }
    const roundMs = performance.now() - start;
    if (await job.thermostat.wasThrottled()) {
      if (job.thermostat.mayWait && repeated++ < mostRepeatedRounds) {
        for (const { timing, energies } of racing())
          for (const list of [timing.readings, energies]) list.splice(round);
        continue;
      }
      for (const { variant } of racing()) variant.notes.add(throttledNote);
    }
    round++;
    spentMs += roundMs;
    if (!seeksEnergy(job)) retireFarSlower(racing());
  }

  for (const finalist of racing()) {
    await act(finalist, async (session) => {
      const staged = await loaded(finalist, session);
      // Damage to shared memory during the rounds could be anyone's.
      await reset(staged, ({ role }) => role !== 'scratch');
      await laterRun(staged);
      finalist.readBack = await readBack(staged);
      if (!seeksEnergy(job)) finalist.energies = [await measureEnergy(staged)];
    });
  }
  const flaw = flawAmong(finalists.filter(({ fault }) => !fault));
  return finalists.map((finalist) => ({ ...resultOf(job, finalist, flaw), sensors: job.thermostat.sensors }));
}

function resultOf(job: Job, finalist: Finalist, flaw: string | null): TrialResult {
  const { variant, timing, fault } = finalist;
  if (fault) return failureOf(variant, fault);
  const energySamples = energiesOf(finalist);
  const measurements = energyMeasurements(
    job,
    variant,
    energySamples.length > 0 ? median(energySamples) : null,
  );
  const result = {
    ...okResult(variant, timing, flaw, 1),
    measurements: { ...finalist.readBack, ...measurements },
  };
  return seeksEnergy(job) && energySamples.length > 0 ? { ...result, energySamples } : result;
}

/** Up to the first round without a reading, so that sample i stays that of round i. */
function energiesOf({ energies }: Finalist): number[] {
  const gap = energies.indexOf(null);
  return (gap < 0 ? energies : energies.slice(0, gap)) as number[];
}

/** Drivers keep what they compile on disk, so that other lanes can do the first one's work ahead of it. */
async function fillDriverCache(job: Job, variants: Variant[]): Promise<void> {
  const isBuilt = (key: string) => job.lanes.some((lane) => lane.current?.programs.hasStandalone(key));
  await prepareWave(
    job,
    variants.filter(({ programKeys }) => !programKeys.every(isBuilt)),
    ensureExpectations(job),
  );
}

function fitTogether({ device }: Job, variants: Variant[]): boolean {
  const specs = variants.flatMap(({ plan }, index) =>
    memoryOf(plan).filter(({ role }) => index === 0 || role === 'scratch'),
  );
  return bytesOf(specs) <= device.globalMemSize / 2;
}

/** Forwards, then backwards, which cancels a steady drift; and from another start each time. */
function orderFor(round: number, finalists: Finalist[]): Finalist[] {
  const start = Math.floor(round / 2) % finalists.length;
  const order = [...finalists.slice(start), ...finalists.slice(0, start)];
  return round % 2 === 0 ? order : order.reverse();
}

function flawAmong(finalists: Finalist[]): string | null {
  return finalists.map(({ timing }) => eventFlaw(timing.readings)).find(Boolean) ?? null;
}

function samplesOf(finalists: Finalist[]): number[][] {
  const clock = flawAmong(finalists) ? 'host' : 'event';
  return finalists.map(({ timing }) => timesOf(timing.readings, clock));
}

function isOver(job: Job, racing: Finalist[], rounds: number, spentMs: number): boolean {
  const byEnergy = seeksEnergy(job) && racing.every(({ energies }) => !energies.includes(null));
  const countedMs = byEnergy ? spentMs / energyAllowanceFactor : spentMs;
  const allowed = allowances.some((allowance) => rounds < allowance.rounds && countedMs < allowance.ms);
  if (!allowed) return true;
  const samples = byEnergy ? racing.map(energiesOf) : samplesOf(racing);
  if (!isSettled(samples)) return false;
  // The winner's time goes into bundles, and a few short rounds may all have met one burst of other work.
  return spentMs >= cheapMs || isMedianSure(samples[rankInterleaved(samples)[0]!.index]!);
}

function retireFarSlower(racing: Finalist[]): void {
  const samples = samplesOf(racing);
  const bestMs = Math.min(...samples.map(median));
  for (const [index, finalist] of racing.entries()) {
    const times = samples[index]!;
    const spentMs = times.reduce((sum, time) => sum + time, 0);
    // The fewer the samples, the wider the gap must be: one alone may have met a hiccup.
    const factor = farSlowerFactor * Math.max(1, 4 / times.length);
    const timedEnough = spentMs >= farSlower.ms || times.length >= farSlower.samples;
    finalist.retired = timedEnough && Math.min(...times) > factor * bestMs;
  }
}
