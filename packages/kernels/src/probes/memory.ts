import type { DeviceInfo, PlanBuffer } from '@tunefarm/plan';
import { block, constant, loop, repeat } from '../writer/code.ts';
import type { Dialect, Kernel } from '../writer/dialect.ts';
import { type Index, plus, times } from '../writer/indices.ts';
import { declareUnaligned, loadWhole, opencl } from '../writer/opencl.ts';
import { busyLaunch, floats, type Probe, probeOf } from './probe.ts';

/** Global sizes are multiples of this, so that a driver can choose good groups. */
const launchUnit = 256;

/** Copies a whole buffer, in the widest vectors up to `widest` that divide it. */
export function copyKernel(dialect: Dialect, from: PlanBuffer, to: PlanBuffer, widest: number): Kernel {
  const vector = [16, 8, 4, 2].find((width) => width <= widest && from.length % width === 0) ?? 1;
  return {
    name: 'copy',
    reads: [from],
    writes: [to],
    global: [Math.ceil(from.length / vector / launchUnit) * launchUnit],
    body: [
      constant('at', times(dialect.globalId(0), vector)),
      block(`if (at < ${from.length})`, dialect.store(to, 'at', vector, dialect.load(from, 'at', vector))),
    ],
  };
}

/** Counts floats read from local memory, at offsets like a stencil's. */
export function localMemoryProbe(device: DeviceInfo): Probe {
  const { items, vector, groups, groupsPerUnit } = busyLaunch(device);
  const [passes, loads, window] = [items === 1 ? 2 ** 14 : 2 ** 9, 8, 256];
  const tile = floats('tile', 'scratch', window + items * vector + loads);
  const sums = floats('sums', 'output', groups * items * vector);
  const load = (index: Index) =>
    vector === 1 ? opencl.load(tile, index, 1) : loadWhole(tile, index, vector, 'local');
  const names = repeat(loads, (index) => `sum${index}`);
  const kernel: Kernel = {
    name: 'local_memory',
    reads: [],
    writes: [sums],
    localArrays: [{ name: tile.name, width: 1, length: tile.length }],
    global: [groups * items],
    local: [items],
    body: [
      constant('item', opencl.localId(0)),
      loop('i', { from: 'item', to: tile.length, by: items }, 'tile[i] = i;'),
      opencl.barrier,
      names.map((name) => `${opencl.reals(vector)} ${name} = ${opencl.zero(vector)};`),
      loop(
        'pass',
        { to: passes },
        constant('at', `(pass * 16 & ${window - 1}) + ${times('item', vector)}`),
        names.map((name, index) => `${name} += ${load(plus('at', index))};`),
      ),
      opencl.store(sums, times(opencl.globalId(0), vector), vector, names.join(' + ')),
    ],
  };
  const helpers = vector > 1 && declareUnaligned('float', vector);
  return probeOf(kernel, groupsPerUnit * items * vector * passes * loads, { helpers });
}
