import type { DeviceInfo, Fill, Plan, PlanBuffer } from '@tunefarm/plan';
import { assemblePlan } from '../writer/assemble.ts';
import type { Code } from '../writer/code.ts';
import type { Kernel } from '../writer/dialect.ts';
import { opencl } from '../writer/opencl.ts';

/** A plan that one kind of work dominates. It depends on the device alone, so its time can be kept. */
export interface Probe {
  plan: Plan;
  fills: Record<string, Fill>;
  /** How often one compute unit does that work in a run. */
  count: number;
}

/** Groups that keep a device busy: a CPU's core takes one item of wide vectors, and a GPU needs many items. */
export function busyLaunch({
  type,
  computeUnits,
  maxWorkGroupSize,
  maxWorkItemSizeX,
  nativeVectorWidth,
}: DeviceInfo) {
  const isCpu = type === 'cpu';
  const groupsPerUnit = 16;
  return {
    items: isCpu ? 1 : 2 ** Math.floor(Math.log2(Math.min(128, maxWorkGroupSize, maxWorkItemSizeX))),
    vector: isCpu ? ([16, 8, 4, 2].find((width) => width <= nativeVectorWidth) ?? 1) : 1,
    groupsPerUnit,
    groups: groupsPerUnit * Math.max(1, computeUnits),
  };
}

export function floats(name: string, role: PlanBuffer['role'], length: number): PlanBuffer {
  return { name, role, type: 'float', length };
}

/** What the kernel is given is filled with zeros, which neither overflow nor become denormal. */
export function probeOf(
  kernel: Kernel,
  count: number,
  more: { launches?: number; helpers?: Code } = {},
): Probe {
  const { launches = 1, helpers } = more;
  const steps = launches === 1 ? [kernel] : [{ repeat: launches, steps: [kernel] }];
  const plan = assemblePlan(opencl, {
    title: `The ${kernel.name} probe`,
    buffers: [],
    helpers,
    setup: [],
    steps,
  });
  const given = plan.buffers.filter(({ role }) => role === 'input' || role === 'inout');
  return {
    plan,
    fills: Object.fromEntries(given.map(({ name }) => [name, { kind: 'constant', value: 0 }])),
    count,
  };
}

/** Several probes, in the form that a family's model gives them. */
export function probeSet(probes: Record<string, Probe>) {
  const entries = Object.entries(probes);
  return {
    fills: Object.fromEntries(entries.flatMap(([, { fills }]) => Object.entries(fills))),
    plans: Object.fromEntries(entries.map(([name, { plan }]) => [name, plan])),
  };
}

/** What one compute unit takes for each probe's work, once. */
export function secondsOf<Name extends string>(
  probes: Record<Name, Probe>,
  probeMs: Record<string, number>,
): Record<Name, number> {
  const entries = Object.entries<Probe>(probes).map(([name, { count }]) => [
    name,
    probeMs[name]! / 1e3 / count,
  ]);
  return Object.fromEntries(entries);
}
