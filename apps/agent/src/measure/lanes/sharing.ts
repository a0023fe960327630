import type { Program } from '@tunefarm/plan';
import type { Job } from '../job.ts';
import type { Variant } from '../variant.ts';
import { attemptOnce } from './attempt.ts';
import type { Lane } from './lane.ts';
import { type Footprint, footprintOf } from './merge.ts';

export interface Sharer {
  key: string;
  program: Program;
  footprint: Footprint;
}

const mostInBuild = 8;
/** Beyond this, the time goes into the programs themselves, and a shared build only makes lanes wait. */
const mostCharacters = 40_000;
const mostFailuresInARow = 3;

/**
 * Deals programs into groups that can share a build, as evenly as the lanes allow. Returns each one's group.
 * PoCL spends most of a small build on its own headers; other compilers are not known to gain.
 */
export function groupsFor(job: Job, variants: Variant[]): Map<string, Sharer[]> {
  const groups = new Map<string, Sharer[]>();
  if (!job.device.version.includes('PoCL')) return groups;
  const sharers = sharersAmong(variants);
  const size = Math.min(mostInBuild, Math.ceil(sharers.length / job.lanes.length));
  const open = new Map<string, Sharer[]>();
  for (const sharer of sharers) {
    const options = JSON.stringify(sharer.program.options);
    const last = open.get(options);
    const group = last && last.length < size ? last : [];
    group.push(sharer);
    open.set(options, group);
    groups.set(sharer.key, group);
  }
  return groups;
}

/** Not a program that several variants use: its cost is spread already, and the finals would build it again. */
function sharersAmong(variants: Variant[]): Sharer[] {
  const uses = new Map<string, number>();
  for (const key of variants.flatMap(({ programKeys }) => programKeys))
    uses.set(key, (uses.get(key) ?? 0) + 1);
  return variants.flatMap(({ plan, programKeys, standalone }) =>
    plan.programs.flatMap((program, index) => {
      const key = programKeys[index]!;
      const suits = !standalone && uses.get(key) === 1 && program.source.length <= mostCharacters;
      const footprint = suits ? footprintOf(program) : null;
      return footprint ? [{ key, program, footprint }] : [];
    }),
  );
}

/** If this fails, each program is simply built alone later, which pins the failure and its log on one variant. */
export async function buildShared(job: Job, lane: Lane, group: Sharer[]): Promise<void> {
  const { search, batch } = job;
  const unbuilt = group.filter(({ key }) => !lane.current?.programs.has(key));
  if (unbuilt.length < 2 || search.sharingFailures >= mostFailuresInARow) return;
  const built = await attemptOnce(job, lane, (session) =>
    session.programs.buildTogether(unbuilt, batch.deadlines.buildMs),
  );
  search.sharingFailures = !built.fault && built.value ? 0 : search.sharingFailures + 1;
}
