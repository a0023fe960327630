import {
  elementBytes,
  elementCount,
  isFloating,
  type Mismatch,
  type OkResult,
  type Tolerance,
  type Workload,
} from '@tunefarm/plan';
import type { Difference } from '@tunefarm/runner';
import { entryFor, type MemorySpec } from '../lanes/memory.ts';
import type { Staged } from '../lanes/stage.ts';
import { VariantError } from '../variant.ts';
import { expectedOf, fillOf, isResult } from './contents.ts';
import { magnitudeOf } from './expectations.ts';

/** Null for integers, whose bits must be the same. */
export function toleranceFor(workload: Workload, spec: MemorySpec): Tolerance | null {
  const tolerance = entryFor(workload.tolerances, spec.name);
  if (isFloating(spec.type)) return tolerance ?? { relative: 0, absolute: 0 };
  if (!tolerance || !('normalized' in spec && spec.normalized)) return null;
  // The kernel computed floats, and the least difference between two of them can round to a whole step.
  const steps = 2 ** (8 * elementBytes[spec.type] - (spec.type.startsWith('u') ? 0 : 1)) - 1;
  return { relative: tolerance.relative, absolute: Math.ceil(tolerance.absolute * steps) };
}

export async function checkGuards({ session, slots }: Staged): Promise<void> {
  for (const { id, spec } of slots) {
    const { difference } = await session.ask('checkGuards', { memory: id });
    if (difference) throw wrongResult('out-of-bounds-write', spec, difference);
  }
}

/** Throws unless the last run kept within its memory and left its inputs alone. */
export async function checkConduct(staged: Staged): Promise<void> {
  await checkGuards(staged);
  for (const slot of staged.slots.filter(({ spec }) => spec.role === 'input')) {
    const data = await fillOf(staged, slot.spec);
    if (data === null) continue;
    const { difference } = await staged.session.ask('compare', { memory: slot.id, data, tolerance: null });
    if (difference) throw wrongResult('input-changed', slot.spec, difference);
    slot.intact = true;
  }
}

/** Checks all that the last run left. Returns the largest errors, or null when there is no reference. */
export async function checkRun(staged: Staged): Promise<OkResult['error']> {
  const { job, session, variant } = staged;
  await checkConduct(staged);
  if (!job.search.expected?.size) return null;
  const results = staged.slots.filter(({ spec }) => isResult(spec));
  for (const name of job.search.expected.keys()) {
    if (results.some(({ spec }) => spec.name === name)) continue;
    throw new VariantError({
      outcome: 'launch-error',
      message: `The plan lacks the reference's output "${name}".`,
    });
  }
  const largest = { absolute: 0, relative: 0, scaled: 0 };
  for (const { id, spec } of results) {
    const data = await expectedOf(staged, spec);
    if (data === null) {
      variant.notes.add(`The reference says nothing of "${spec.name}", so that output was not compared.`);
      continue;
    }
    const tolerance = toleranceFor(job.batch.workload, spec);
    const { difference, absolute, relative } = await session.ask('compare', { memory: id, data, tolerance });
    if (difference) throw wrongResult('value', spec, difference);
    largest.absolute = Math.max(largest.absolute, absolute);
    largest.relative = Math.max(largest.relative, relative);
    const scaled = absolute && absolute / magnitudeOf(spec, job.search.expected.get(spec.name)!);
    largest.scaled = Math.max(largest.scaled, Math.min(scaled, Number.MAX_VALUE));
  }
  return largest;
}

function wrongResult(kind: Mismatch['kind'], spec: MemorySpec, difference: Difference): VariantError {
  const { index, expected, got, count } = difference;
  const element = `${spec.name}[${index}]`;
  const share = `${count} of ${elementCount(spec)} elements`;
  const hint =
    got === 'NaN'
      ? ' NaN often means that it was never written, or was computed from memory out of bounds.'
      : '';
  const messages = {
    value: `${element} is ${got}, but should be ${expected}. Wrong: ${share}.${hint}`,
    'input-changed': `The input ${element} was changed from ${expected} to ${got}. Changed: ${share}.`,
    'out-of-bounds-write': `${got} was written to ${element}, outside its ${elementCount(spec)} elements. Stray writes: ${count}.`,
  };
  const mismatch = { kind, buffer: spec.name, ...difference };
  return new VariantError({ outcome: 'wrong-result', message: messages[kind], mismatch });
}
