import type { TrialResult } from '@tunefarm/plan';
import { type Job, shuffled } from './job.ts';
import { attempt } from './lanes/attempt.ts';
import { type Placed, prepareWave } from './lanes/prepare.ts';
import { stage } from './lanes/stage.ts';
import { eventFlaw, isCorroborated, type Reading, timesOf } from './timing/clock.ts';
import { energyMeasurements, isEnergyWorthIt, measureEnergy, seeksEnergy } from './timing/energy.ts';
import { throttledNote } from './timing/heat.ts';
import { firstRun, okResult, type Timing, timeVariant } from './timing/sampling.ts';
import { type Fault, failureOf, type Variant, variantOf } from './variant.ts';
import { ensureExpectations } from './verification/reference.ts';

type Report = (variant: Variant, result: TrialResult) => void;

/** A variant whose runs so far were right. They were cold: each came straight after loading it. */
interface Verified extends Placed {
  timing: Timing;
  /** The fastest of those runs; null where they cannot stand for the variant. */
  coldMs: number | null;
  /** What it has cost to get this far. */
  spentMs: number;
  drift: number;
}

/** Cold runs rule a variant out only by a margin that neither noise nor warming up explains. */
const hopelessFactor = { afterOneRun: 2.5, afterTwo: 1.35 };
/** A GPU also has to raise its clock. */
const warmUpMs = { cpu: 3, gpu: 50, accelerator: 50 };
/** Timing may take a share of what compiling took: a variant that was dear to get is worth a sure time. */
const sampling = { share: 0.25, leastMs: 30, mostMs: 300 };

/** In waves: all lanes compile, then each variant has the machine to itself. */
export async function measureTrials(
  job: Job,
  onResult: (index: number, result: TrialResult) => void,
): Promise<void> {
  const { plans, standalone = false } = job.batch;
  const waiting = shuffled(plans.map((plan, index) => ({ ...variantOf(plan, index), standalone })));
  const report: Report = ({ index }, result) =>
    onResult(index, { ...result, sensors: job.thermostat.sensors });
  while (waiting.length > 0) {
    const wave = await prepareWave(job, waiting, ensureExpectations(job));
    await measureWave(job, shuffled(wave), report);
  }
}

/** Every variant runs once before any runs twice: the fastest are then timed first, and set the bar for the rest. */
async function measureWave(job: Job, wave: Placed[], report: Report): Promise<void> {
  const contenders: Verified[] = [];
  // Variants of one program need not each wait for its build to hang.
  const buildTimeouts = new Map<string, Fault>();

  function isBehind({ coldMs }: Verified, factor: number): boolean {
    const others = contenders.map((other) => other.coldMs ?? Number.POSITIVE_INFINITY);
    const barMs = Math.min(job.search.baseline.barMs(job.batch.bestMs), ...others);
    return coldMs !== null && coldMs > Math.max(factor * barMs, barMs + warmUpMs[job.device.type]);
  }

  async function conclude(contender: Verified): Promise<TrialResult> {
    if (isBehind(contender, hopelessFactor.afterOneRun)) return stoppedEarly(contender);
    if (!isBehind(contender, hopelessFactor.afterTwo)) return time(job, contender);
    const again = await verify(job, contender, contender.timing.readings);
    if ('outcome' in again) return failedLater(contender.variant, again);
    return isBehind(again, hopelessFactor.afterTwo) ? stoppedEarly(again) : time(job, contender);
  }

  for (const placed of wave) {
    const { variant } = placed;
    const programs = variant.programKeys.join();
    const outcome = buildTimeouts.get(programs) ?? (await verify(job, placed));
    if ('outcome' in outcome) {
      if (outcome.outcome === 'timeout' && variant.built === 'not yet') buildTimeouts.set(programs, outcome);
      report(variant, failureOf(variant, outcome));
    } else if (isBehind(outcome, hopelessFactor.afterOneRun)) report(variant, stoppedEarly(outcome));
    else contenders.push(outcome);
  }
  for (const contender of contenders.toSorted((a, b) => (a.coldMs ?? 0) - (b.coldMs ?? 0))) {
    report(contender.variant, await conclude(contender));
  }
}

function stoppedEarly({ variant, timing, drift }: Verified): TrialResult {
  const often = timing.readings.length === 1 ? 'once' : 'twice';
  variant.notes.add(`Timed only ${often}, because it is clearly slower than the best.`);
  return okResult(variant, timing, null, drift);
}

function failedLater(variant: Variant, fault: Fault): TrialResult {
  variant.notes.add(
    'Its first run was right, and a later one failed. Look for a race, or for state left in scratch memory.',
  );
  return failureOf(variant, fault);
}

async function settle(job: Job): Promise<void> {
  await job.thermostat.waitUntilCool(job.batch);
  await job.search.baseline.checkIfDue(job);
}

async function verify(job: Job, placed: Placed, earlier: Reading[] = []): Promise<Verified | Fault> {
  const { variant, lane } = placed;
  await settle(job);
  const start = performance.now();
  const result = await attempt(job, lane, variant, async (session) =>
    firstRun(await stage(job, session, variant)),
  );
  if (result.fault) return result.fault;
  const readings = [...earlier, ...result.value.readings];
  // Between two launches, the driver may have been generating code for the second.
  const [step, ...moreSteps] = variant.plan.steps;
  const compiled = placed.primedIn === lane.current || (moreSteps.length === 0 && !('repeat' in step!));
  // A slow variant may be the most frugal one.
  const canRuleOut =
    compiled && !seeksEnergy(job) && !(job.thermostat.mayWait && (await job.thermostat.wasThrottled()));
  const coldMs = canRuleOut && readings.every(isCorroborated) ? Math.min(...timesOf(readings)) : null;
  const spentMs = placed.preparingMs + performance.now() - start;
  return {
    ...placed,
    timing: { ...result.value, readings },
    coldMs,
    spentMs,
    drift: job.search.baseline.drift,
  };
}

async function time(job: Job, { variant, lane, timing, spentMs }: Verified): Promise<TrialResult> {
  const { baseline } = job.search;
  const samplingMs = Math.min(sampling.mostMs, Math.max(sampling.leastMs, sampling.share * spentMs));

  async function timeOnce() {
    await settle(job);
    const barMs = seeksEnergy(job) ? Number.POSITIVE_INFINITY : baseline.barMs(job.batch.bestMs);
    return attempt(job, lane, variant, async (session) => {
      const staged = await stage(job, session, variant);
      const timed = await timeVariant(staged, barMs, samplingMs);
      return { ...timed, energyMj: isEnergyWorthIt(job) ? await measureEnergy(staged) : null };
    });
  }

  let timed = await timeOnce();
  if (!timed.fault && job.thermostat.mayWait && (await job.thermostat.wasThrottled())) {
    variant.notes.add('Timed again, because the device was throttled the first time.');
    timed = await timeOnce();
  }
  if (timed.fault) return failedLater(variant, timed.fault);
  if (await job.thermostat.wasThrottled()) variant.notes.add(throttledNote);
  const { energyMj, ...times } = timed.value;
  const measurements = energyMeasurements(job, variant, energyMj);
  const result = okResult(variant, { ...timing, ...times }, eventFlaw(times.readings), baseline.drift);
  baseline.record(variant, lane, result);
  return { ...result, measurements };
}
