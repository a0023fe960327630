import { copyFills, copyPlan, copyShapes, copyUnitBytes, describeCopy } from '@tunefarm/kernels/probes';
import { type Fill, median, type Plan } from '@tunefarm/plan';
import type { PlanDevice } from '@tunefarm/tests/support/plan-device';
import { sampleInterleaved, timeInterleaved } from './kernels-timing.ts';
import { percentSpread, rates, ratios, spread } from './spread.ts';
import { verdict } from './verdict.ts';

export interface Copy {
  plan: Plan;
  /** What one run reads and writes together. */
  bytes: number;
  gbPerSecond: number;
  description: string;
}

const searchRounds = 5;
const rounds = 21;
const leastShare = 0.7;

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
export async function compareWithCopy(
  device: PlanDevice,
  copy: Copy,
  entrant: { plan: Plan; fills: Record<string, Fill>; bytes: number },
): Promise<void> {
  const [ms, copyMs] = await sampleInterleaved(
    device,
    [entrant, { plan: copy.plan, fills: copyFills }],
    rounds,
  );
  const [speeds, copySpeeds] = [rates(entrant.bytes, ms), rates(copy.bytes, copyMs)];
  const shares = ratios(speeds, copySpeeds);
  console.log(`    ${spread(ms, 2, ' ms')}, ${spread(speeds, 1, ' GB/s')}`);
  console.log(
    `    ${percentSpread(shares)} of a copy's ${spread(copySpeeds, 1, ' GB/s')} (${copy.description}); target ${100 * leastShare}%: ${verdict(median(shares) >= leastShare)}`,
  );
}
