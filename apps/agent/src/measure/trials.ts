import type { TrialResult } from '@tunefarm/plan';
import { type Job, shuffled } from './job.ts';
import { attempt } from './lanes/attempt.ts';
import { type Placed, prepareWave } from './lanes/prepare.ts';
import { stage } from './lanes/stage.ts';
import { eventFlaw, isCorroborated, perRunMs } from './timing/clock.ts';
import { firstRun, okResult, type Timing, timeVariant } from './timing/sampling.ts';
import { type Fault, failureOf, type Variant, variantOf } from './variant.ts';
import { ensureExpectations } from './verification/reference.ts';

type Report = (variant: Variant, result: TrialResult) => void;

/** A variant that has run once, correctly. */
interface Verified extends Placed {
  first: Timing;
  /** That run's time; null where it cannot stand for the variant's. */
  firstMs: number | null;
  drift: number;
}

// One cold run rules a variant out only by a margin that neither noise nor warming up explains.
const hopelessFactor = 2.5;
/** A GPU also has to raise its clock. */
const warmUpMs = { cpu: 3, gpu: 50, accelerator: 50 };

/** In waves: all lanes compile, then each variant has the machine to itself. */
export async function measureTrials(
  job: Job,
  onResult: (index: number, result: TrialResult) => void,
): Promise<void> {
  const waiting = shuffled(job.batch.plans.map(variantOf));
  const report: Report = ({ index }, result) =>
    onResult(index, { ...result, sensors: job.thermostat.sensors });
  while (waiting.length > 0) {
    const wave = await prepareWave(job, waiting, ensureExpectations(job));
    await measureWave(job, shuffled(wave), report);
  }
}

/** Every variant runs once before any runs twice: the fastest are then timed first, and set the bar for the rest. */
async function measureWave(job: Job, wave: Placed[], report: Report): Promise<void> {
  const { baseline } = job.search;
  const verified: Verified[] = [];
  // Variants of one program need not each wait for its build to hang.
  const buildTimeouts = new Map<string, Fault>();

  function reportIfHopeless({ variant, first, firstMs, drift }: Verified): boolean {
    const others = verified.map((other) => other.firstMs ?? Number.POSITIVE_INFINITY);
    const barMs = Math.min(baseline.barMs(job.batch.bestMs), ...others);
    if (firstMs === null || firstMs < Math.max(hopelessFactor * barMs, barMs + warmUpMs[job.device.type]))
      return false;
    variant.notes.add('Timed only once, because it is far slower than the best.');
    report(variant, okResult(variant, first, null, drift));
    return true;
  }

  for (const placed of wave) {
    const { variant } = placed;
    const programs = variant.programKeys.join();
    const outcome = buildTimeouts.get(programs) ?? (await verify(job, placed));
    if ('outcome' in outcome) {
      if (outcome.outcome === 'timeout' && variant.built === 'not yet') buildTimeouts.set(programs, outcome);
      report(variant, failureOf(variant, outcome));
    } else if (!reportIfHopeless(outcome)) verified.push(outcome);
  }
  for (const contender of verified.toSorted((a, b) => (a.firstMs ?? 0) - (b.firstMs ?? 0))) {
    if (!reportIfHopeless(contender)) report(contender.variant, await time(job, contender));
  }
}

async function settle(job: Job): Promise<void> {
  await job.thermostat.waitUntilCool(job.batch);
  await job.search.baseline.checkIfDue(job);
}

async function verify(job: Job, placed: Placed): Promise<Verified | Fault> {
  const { variant, lane } = placed;
  await settle(job);
  const result = await attempt(job, lane, variant, async (session) =>
    firstRun(await stage(job, session, variant)),
  );
  if (result.fault) return result.fault;
  const first = result.value;
  const reading = first.readings[0]!;
  // Between two launches, the driver may have been generating code for the second.
  const [step, ...moreSteps] = variant.plan.steps;
  const compiled = placed.primedIn === lane.current || (moreSteps.length === 0 && !('repeat' in step!));
  const firstMs = compiled && isCorroborated(reading) ? perRunMs(reading, 'event') : null;
  return { ...placed, first, firstMs, drift: job.search.baseline.drift };
}

async function time(job: Job, { variant, lane, first }: Verified): Promise<TrialResult> {
  const { baseline } = job.search;
  await settle(job);
  const barMs = baseline.barMs(job.batch.bestMs);
  const timed = await attempt(job, lane, variant, async (session) =>
    timeVariant(await stage(job, session, variant), barMs),
  );
  if (timed.fault) {
    variant.notes.add(
      'Its first run was right, and a later one failed. Look for a race, or for state left in scratch memory.',
    );
    return failureOf(variant, timed.fault);
  }
  const result = okResult(
    variant,
    { ...first, ...timed.value },
    eventFlaw(timed.value.readings),
    baseline.drift,
  );
  baseline.record(variant, lane, result);
  return result;
}
