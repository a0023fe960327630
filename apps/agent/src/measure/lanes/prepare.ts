import { launchesOf } from '@tunefarm/plan';
import type { RunnerLaunch } from '@tunefarm/runner';
import type { Job } from '../job.ts';
import type { Variant } from '../variant.ts';
import { checkGuards } from '../verification/check.ts';
import { writeForPriming } from '../verification/contents.ts';
import { attemptOnce } from './attempt.ts';
import type { Lane } from './lane.ts';
import type { Session } from './session.ts';
import { buildShared, groupsFor } from './sharing.ts';
import { buildVariant, launch, stage } from './stage.ts';

/** A variant, and the lane that has built it. */
export interface Placed {
  variant: Variant;
  lane: Lane;
  /** The session in which each of its launches has run, so that the driver has generated all its code. */
  primedIn: Session | null;
  preparingMs: number;
}

// Results should flow, and a lane's programs must stay in its cache until they are timed.
const waveMs = 5000;
const mostInWave = 56;
const primingRunMs = 2000;
const mostPrimingFailures = 3;
/** PoCL generates other code for a grid that is at least this wide. */
const wideGrid = 65536;

/**
 * Takes a wave of variants out of `waiting` and compiles them on all lanes at once. Nothing is timed meanwhile,
 * and nothing is blamed: whatever fails here is done again, alone, when its variant is measured.
 * The first lane joins in once `firstLaneBusy` has settled.
 */
export async function prepareWave(
  job: Job,
  waiting: Variant[],
  firstLaneBusy: Promise<unknown>,
): Promise<Placed[]> {
  const [firstLane] = job.lanes;
  const groups = groupsFor(job, waiting);
  const wave: Placed[] = [];
  const claimed = new Set<string>();
  const troubled = new Set<string>();
  const end = performance.now() + waveMs;
  const hasRoom = () =>
    wave.length < job.lanes.length || (wave.length < mostInWave && performance.now() < end);

  async function work(lane: Lane): Promise<void> {
    await (lane === firstLane ? firstLaneBusy : null);
    await lane.warm;
    while (waiting.length > 0 && hasRoom()) {
      const [variant] = waiting.splice(nextFor(lane, waiting, claimed), 1) as [Variant];
      const placed: Placed = { variant, lane, primedIn: null, preparingMs: 0 };
      wave.push(placed);
      const unclaimed = variant.programKeys.filter((key) => !claimed.has(key));
      const shared = new Set(unclaimed.map((key) => groups.get(key) ?? []));
      for (const key of [...unclaimed, ...[...shared].flat().map((sharer) => sharer.key)]) claimed.add(key);
      for (const group of shared) await buildShared(job, lane, group);
      if (job.lanes.length === 1 || variant.programKeys.some((key) => troubled.has(key))) continue;
      const start = performance.now();
      const { fault } = await attemptOnce(job, lane, (session) => prepare(job, session, placed));
      placed.preparingMs = performance.now() - start;
      if (fault && !lane.current) for (const key of variant.programKeys) troubled.add(key);
    }
  }

  // No lane may still be at work when an error ends the call.
  const ends = await Promise.allSettled(job.lanes.map(work));
  for (const ended of ends) if (ended.status === 'rejected') throw ended.reason;
  return wave;
}

/** Best is a variant whose programs the lane has, and next one whose programs no other lane is building. */
function nextFor(lane: Lane, waiting: Variant[], claimed: Set<string>): number {
  const built = waiting.findIndex(({ programKeys }) =>
    programKeys.every((key) => lane.current?.programs.has(key)),
  );
  if (built >= 0) return built;
  return Math.max(
    0,
    waiting.findIndex(({ programKeys }) => !programKeys.every((key) => claimed.has(key))),
  );
}

/**
 * CPU drivers generate code for each kernel and group size at its first launch, on one core. Launching a single
 * group gets that done now, beside the other lanes, without the cost of a whole run.
 */
async function prepare(job: Job, session: Session, placed: Placed): Promise<void> {
  const { variant } = placed;
  await buildVariant(job, session, variant);
  if (job.device.type !== 'cpu' || job.search.primingFailures >= mostPrimingFailures) return;
  const staged = await stage(job, session, variant);
  const launches = [...staged.setup, ...staged.steps].flatMap((group) => group.launches).flatMap(oneGroupOf);
  if (launches.length === 0) return;
  try {
    await writeForPriming(staged);
    await launch(staged, [{ repeat: 1, launches }], 1, Math.min(primingRunMs, job.batch.deadlines.runMs));
    await checkGuards(staged);
  } catch (error) {
    // Some kernels cannot bear a part of their grid, and each failure costs a runner.
    if (!session.child.alive) job.search.primingFailures++;
    throw error;
  }
  if (launches.length === launchesOf(variant.plan).length) placed.primedIn = session;
}

/** None where the driver picks the group size, because it would pick another. */
function oneGroupOf(full: RunnerLaunch): RunnerLaunch[] {
  const global = full.local?.map((size, axis) => {
    const items = full.global[axis]!;
    return items < wideGrid - 1 ? size : Math.min(items, Math.ceil(wideGrid / size) * size);
  });
  return global ? [{ ...full, global }] : [];
}
