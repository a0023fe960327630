import { isFloating } from '@tunefarm/plan';
import type { Id, RequestOf } from '@tunefarm/runner';
import { entryFor, type MemorySpec, type Slot } from '../lanes/memory.ts';
import type { Staged } from '../lanes/stage.ts';
import { VariantError } from '../variant.ts';
import { misfit } from './expectations.ts';

type Content = RequestOf<'write'>['content'];

/** All bits set is NaN in every floating type. */
const nanByte = 0xff;
const integerPoisonByte = 0xa5;

export function isResult({ role }: MemorySpec): boolean {
  return role === 'output' || role === 'inout';
}

export async function fillOf({ job, session }: Staged, spec: MemorySpec): Promise<Id | null> {
  const fill = entryFor(job.batch.workload.fills, spec.name);
  return fill ? session.memory.fillData(spec, fill, job.batch) : null;
}

export async function expectedOf({ job, session }: Staged, spec: MemorySpec): Promise<Id | null> {
  const expected = isResult(spec) ? job.search.expected?.get(spec.name) : undefined;
  if (!expected) return null;
  const message = misfit(spec, expected);
  if (message) throw new VariantError({ outcome: 'launch-error', message });
  return session.memory.data(spec, 'expected', async () => expected.bytes);
}

async function poisonOf(staged: Staged, spec: MemorySpec): Promise<Content> {
  if (isFloating(spec.type)) return { byte: nanByte };
  // Any fixed integer is some element's right answer.
  const data = await expectedOf(staged, spec);
  if (data === null) return { byte: integerPoisonByte };
  return { data: await staged.session.memory.data(spec, 'poison', async () => ({ kind: 'flipped', data })) };
}

async function write(
  staged: Staged,
  slots: Slot[],
  unfilled: (spec: MemorySpec) => Promise<Content>,
): Promise<void> {
  for (const { id, spec, intact } of slots) {
    if (intact) continue;
    const data = await fillOf(staged, spec);
    await staged.session.ask('write', {
      memory: id,
      content: data === null ? await unfilled(spec) : { data },
    });
  }
}

/** Gives the chosen memory its fill, or poison where it has none. */
export function reset(staged: Staged, chosen: (spec: MemorySpec) => boolean = () => true): Promise<void> {
  const slots = staged.slots.filter(({ spec }) => chosen(spec));
  return write(staged, slots, (spec) => poisonOf(staged, spec));
}

export function restoreInOut(staged: Staged): Promise<void> {
  const { fills } = staged.job.batch.workload;
  return reset(staged, (spec) => isResult(spec) && Object.hasOwn(fills, spec.name));
}

/** With zeros for poison: a part of a grid may use scratch memory that was never written as an index. */
export function writeForPriming(staged: Staged): Promise<void> {
  return write(staged, staged.slots, async () => ({ byte: 0 }));
}
