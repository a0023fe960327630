import type { DeviceInfo } from '@tunefarm/plan';
import { loop, repeat } from '../writer/code.ts';
import type { Kernel } from '../writer/dialect.ts';
import { times } from '../writer/indices.ts';
import { opencl } from '../writer/opencl.ts';
import { busyLaunch, floats, type Probe, probeOf } from './probe.ts';

/** Counts multiply-adds of floats, in independent chains that settle far from denormals. */
export function arithmeticProbe(device: DeviceInfo): Probe {
  const { items, vector, groups, groupsPerUnit } = busyLaunch(device);
  const passes = items === 1 ? 2 ** 14 : 2 ** 10;
  const [offsets, results] = [
    floats('offsets', 'input', groups * items * vector),
    floats('results', 'output', groups * items * vector),
  ];
  const chains = repeat(8, (index) => `chain${index}`);
  const [type, at] = [opencl.reals(vector), times(opencl.globalId(0), vector)];
  const kernel: Kernel = {
    name: 'arithmetic',
    reads: [offsets],
    writes: [results],
    global: [groups * items],
    local: [items],
    body: [
      `const ${type} offset = ${opencl.load(offsets, at, vector)} + ${opencl.literal(1)};`,
      chains.map((chain, index) => `${type} ${chain} = offset + ${opencl.literal(index)};`),
      loop(
        'pass',
        { to: passes },
        chains.map((chain) => `${chain} = ${chain} * ${opencl.literal(0.75)} + offset;`),
      ),
      opencl.store(results, at, vector, chains.join(' + ')),
    ],
  };
  return probeOf(kernel, groupsPerUnit * items * vector * passes * chains.length);
}
