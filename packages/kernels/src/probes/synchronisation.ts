import type { DeviceInfo } from '@tunefarm/plan';
import { constant, loop } from '../writer/code.ts';
import type { Kernel } from '../writer/dialect.ts';
import { opencl } from '../writer/opencl.ts';
import { busyLaunch, floats, type Probe, probeOf } from './probe.ts';

/** Counts barriers of one group. Its items hand a value round, so that no barrier can be dropped. */
export function barrierProbe(device: DeviceInfo): Probe {
  const { groups, groupsPerUnit } = busyLaunch(device);
  const { items } = busyLaunch({ ...device, type: 'gpu' });
  const passes = 256;
  const values = floats('values', 'output', groups * items);
  const kernel: Kernel = {
    name: 'barriers',
    reads: [],
    writes: [values],
    localArrays: [{ name: 'ring', width: 1, length: items + 1 }],
    global: [groups * items],
    local: [items],
    body: [
      constant('item', opencl.localId(0)),
      `${opencl.reals(1)} value = item;`,
      loop(
        'pass',
        { to: passes },
        'ring[item] = value;',
        opencl.barrier,
        `value = ring[(item + 1) & ${items - 1}];`,
        opencl.barrier,
      ),
      opencl.store(values, opencl.globalId(0), 1, 'value'),
    ],
  };
  return probeOf(kernel, groupsPerUnit * 2 * passes);
}

/** Counts launches that do next to nothing, each of which waits for the one before. */
export function launchProbe({ computeUnits }: DeviceInfo): Probe {
  const launches = 64;
  const marks = floats('marks', 'output', Math.max(1, computeUnits));
  const body = opencl.store(marks, opencl.globalId(0), 1, opencl.zero(1));
  const kernel: Kernel = {
    name: 'launches',
    reads: [],
    writes: [marks],
    global: [marks.length],
    local: [1],
    body,
  };
  return probeOf(kernel, launches, { launches });
}
