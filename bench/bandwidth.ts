import { copyFills, copyPlan, copyShapes, copyUnitBytes, describeCopy } from '@tunefarm/kernels/probes';
import type { Fill, Plan } from '@tunefarm/plan';
import type { PlanDevice } from '@tunefarm/tests/support/plan-device';
import { timeInterleaved } from './kernels-timing.ts';

export interface Copy {
  plan: Plan;
  /** What one run reads and writes together. */
  bytes: number;
  gbPerSecond: number;
  description: string;
}

const searchRounds = 5;

/** The fastest of the copy probe's kernels that read and write about `bytes` in all. */
export async function findCopy(device: PlanDevice, bytes: number): Promise<Copy> {
  const moved = copyUnitBytes * Math.max(1, Math.round(bytes / copyUnitBytes));
  const copies: Copy[] = [];
  for (const shape of copyShapes(device.info)) {
    const plan = copyPlan(device.info, shape, moved);
    const [ms] = await timeInterleaved(device, [{ plan, fills: copyFills }], searchRounds);
    copies.push({ plan, bytes: moved, gbPerSecond: moved / ms! / 1e6, description: describeCopy(shape) });
  }
  return copies.reduce((best, copy) => (copy.gbPerSecond > best.gbPerSecond ? copy : best));
}

/** `bytes` is the least that the plan must move: each input read once, and each output written once. */
export async function timeAgainstCopy(
  device: PlanDevice,
  copy: Copy,
  entrant: { plan: Plan; fills: Record<string, Fill>; bytes: number },
  rounds = 21,
) {
  const [ms, copyMs] = await timeInterleaved(
    device,
    [entrant, { plan: copy.plan, fills: copyFills }],
    rounds,
  );
  const gbPerSecond = entrant.bytes / ms! / 1e6;
  const copyGbPerSecond = copy.bytes / copyMs! / 1e6;
  return { ms: ms!, gbPerSecond, copyGbPerSecond, share: gbPerSecond / copyGbPerSecond };
}
