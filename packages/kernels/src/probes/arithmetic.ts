import type { DeviceInfo, Plan } from '@tunefarm/plan';
import { block, type Code, repeat } from '../writer/code.ts';
import { opencl } from '../writer/opencl.ts';
import { planOf } from './plans.ts';
import { busyLaunch, floats, type Probe } from './probe.ts';

/** A kernel that does nothing but multiply-add, in `chains` independent vectors of `width` floats. */
export interface PeakShape {
  width: number;
  chains: number;
}

export interface PeakKernel extends PeakShape {
  iterations: number;
}

const groupsPerUnit = 128;
const nameOf = ({ width, chains }: PeakShape) => `peak_${chains}x${width}`;
const groupsOf = ({ computeUnits }: DeviceInfo) => groupsPerUnit * Math.max(1, computeUnits);

function define(shape: PeakShape): Code {
  const type = opencl.reals(shape.width);
  const sums = repeat(shape.chains, (chain) => `sum${chain}`);
  // Every lane of every chain differs, so that a compiler can merge none. The sums settle far from denormals.
  const lanes = repeat(shape.width, (lane) => `${lane + 1}.0f`).join(', ');
  return block(
    `__kernel void ${nameOf(shape)}(__global ${type}* out, int iterations)`,
    `const ${type} offset = (${type})(${lanes}) + (float)get_global_id(0);`,
    `const ${type} factor = 1.0f / (offset + 1.0f);`,
    sums.map((sum, chain) => `${type} ${sum} = offset + ${chain}.5f;`),
    block(
      'for (int i = 0; i < iterations; i++)',
      sums.map((sum) => `${sum} = ${sum} * factor + offset;`),
    ),
    `out[get_global_id(0)] = ${sums.join(' + ')};`,
  );
}

/** Its program has a kernel for each of `shapes`, so that they share one build. */
export function peakPlan(device: DeviceInfo, kernel: PeakKernel, shapes: PeakShape[] = [kernel]): Plan {
  const [groups, { items }] = [groupsOf(device), busyLaunch(device)];
  const out = floats('peak_sums', 'output', groups * items * kernel.width);
  return planOf(shapes.map(define), {
    kernel: nameOf(kernel),
    groups,
    items,
    arguments: [out, kernel.iterations],
  });
}

export function peakFlops(device: DeviceInfo, { width, chains, iterations }: PeakKernel): number {
  return 2 * width * chains * iterations * groupsOf(device) * busyLaunch(device).items;
}

/** Counts multiply-adds of floats. */
export function arithmeticProbe(device: DeviceInfo): Probe {
  const { items, vector } = busyLaunch(device);
  const kernel = { width: vector, chains: 8, iterations: items === 1 ? 2 ** 11 : 2 ** 7 };
  const count = peakFlops(device, kernel) / 2 / Math.max(1, device.computeUnits);
  return { plan: peakPlan(device, kernel), fills: {}, count };
}
