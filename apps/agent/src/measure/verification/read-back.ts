import { elementCount } from '@tunefarm/plan';
import type { Staged } from '../lanes/stage.ts';
import { valuesOf } from './expectations.ts';

const mostElements = 4096;

/** The elements of the outputs that the workload asks for. JSON cannot hold those that are not finite. */
export async function readBack({ job, session, slots }: Staged): Promise<Record<string, number>> {
  const values: Record<string, number> = {};
  for (const { id: memory, spec } of slots) {
    if (!job.batch.workload.readBack?.includes(spec.name)) continue;
    const [id, length] = [session.newId(), elementCount(spec)];
    await session.ask('hold', { id, type: spec.type, length, source: { kind: 'memory', memory } });
    const valueAt = valuesOf(spec, (await session.ask('read', { data: id })).payload);
    await session.ask('release', { id });
    for (let index = 0; index < Math.min(length, mostElements); index++) {
      if (Number.isFinite(valueAt(index))) values[`${spec.name}[${index}]`] = valueAt(index);
    }
  }
  return values;
}
