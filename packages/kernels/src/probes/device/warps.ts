import type { CurvePoint, Finding, PlanBuffer } from '@tunefarm/plan';
import { repeat } from '../../writer/code.ts';
import { planOf, powersOfTwo } from '../plans.ts';
import { flawOfRising, inconclusive, isPowerOfTwo, leastStep, withoutSpikes } from './curves.ts';
import { type DeviceProbe, largestGroup, needsWarps } from './types.ts';

const divisions = `__kernel void divisions(__global int* out, int passes, int divisor) {
  uint value = get_global_id(0);
  for (int pass = 0; pass < passes; pass++) value = ~value / (divisor + (value & 7));
  out[get_global_id(0)] = value;
}`;

/** The width of the first step, where a second as wide follows it. */
function stepWidth(measured: CurvePoint[]): Finding<number> {
  const flaw = flawOfRising(measured, 6);
  if (flaw) return inconclusive(flaw);
  const points = withoutSpikes(measured);
  const jump = points.findIndex(({ y }) => y > leastStep * points[0]!.y);
  const [last, next] = [points[jump - 1], points[jump]];
  const twice = points.find(({ x }) => x === 2 * (last?.x ?? 0));
  const isStep = last && next && next.x === last.x + 1 && next.y > leastStep * last.y;
  return isStep && last.x >= 4 && isPowerOfTwo(last.x) && twice && twice.y < leastStep * next.y
    ? { value: last.x }
    : inconclusive('its curve has no even steps');
}

/** With many groups the device is full, so one item more than a warp costs a whole warp's time. */
export const warp: DeviceProbe = {
  name: 'warp',
  title: 'Warp',
  axes: { x: 'Items in a group', y: 'ms', logarithmic: true },
  quick: true,
  figures: ['warpSize'],
  whyNot: needsWarps,
  settings(device) {
    const most = Math.min(256, largestGroup(device));
    const groups = Math.max(1024, 128 * device.computeUnits);
    const out: PlanBuffer = { name: 'quotients', role: 'output', type: 'int', length: groups * most };
    const sizes = new Set(powersOfTwo(1, most).flatMap((size) => (size < most ? [size, size + 1] : [size])));
    return [...sizes].map((items) => ({
      curve: 'divisions',
      x: items,
      plan: planOf(divisions, { kernel: 'divisions', groups, items, arguments: [out, 256, 3] }),
      yOf: (ms) => ms,
    }));
  },
  analyse: ([curve]) => ({ warpSize: stepWidth(curve?.points ?? []) }),
};

const draw = `__kernel void draw(__global int* tickets) {
  __local int counter;
  if (get_local_id(0) == 0) counter = 0;
  barrier(CLK_LOCAL_MEM_FENCE);
  tickets[get_local_id(0)] = atomic_inc(&counter);
}`;

/** A warp's items draw rising tickets, and warps that run at the same time draw theirs in between each other's. */
function concurrentItems(tickets: number[]): Finding<number> {
  if (tickets.length === 0 || tickets.toSorted((a, b) => a - b).some((ticket, index) => ticket !== index))
    return inconclusive('its tickets were not each drawn once');
  const firstFall = (list: number[]) =>
    list.findIndex((ticket, index) => index > 0 && ticket < list[index - 1]!);
  const width = firstFall(tickets);
  if (width < 0) return inconclusive('its items drew their tickets one after another');
  const warps = repeat(Math.floor(tickets.length / width), (index) =>
    tickets.slice(index * width, (index + 1) * width),
  );
  if (width < 4 || !isPowerOfTwo(width) || warps.some((each) => firstFall(each) >= 0))
    return inconclusive('its tickets show no warps');
  const together = warps.filter(
    (each) => each[0]! < warps[0]!.at(-1)! && each.at(-1)! > warps[0]![0]!,
  ).length;
  if (together === 1) return inconclusive('no warps drew their tickets at the same time');
  return together < warps.length
    ? { value: together * width }
    : inconclusive('the largest group does not fill a compute unit');
}

export const alus: DeviceProbe = {
  name: 'alus',
  title: 'Tickets',
  axes: { x: 'Item', y: 'Ticket' },
  quick: false,
  figures: ['alusPerUnit'],
  whyNot: needsWarps,
  readBack: 'tickets',
  settings(device) {
    const items = largestGroup(device);
    const tickets: PlanBuffer = { name: 'tickets', role: 'output', type: 'int', length: items };
    const plan = planOf(draw, { kernel: 'draw', groups: 1, items, arguments: [tickets] });
    return [{ curve: 'tickets', x: items, plan, yOf: (ms) => ms }];
  },
  analyse: ([curve]) => ({ alusPerUnit: concurrentItems(curve?.points.map(({ y }) => y) ?? []) }),
};
