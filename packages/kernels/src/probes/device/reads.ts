import type { CurvePoint, DeviceInfo, Finding, PlanImage } from '@tunefarm/plan';
import { block, type Code, repeat } from '../../writer/code.ts';
import { opencl } from '../../writer/opencl.ts';
import { planOf } from '../plans.ts';
import { busyLaunch, floats } from '../probe.ts';
import { highest, inconclusive, noisy, pointsOf } from './curves.ts';
import { type DeviceProbe, needsTextures } from './types.ts';

interface Reader {
  memory: 'buffer' | 'texture' | 'local' | 'constant';
  width: number;
}

const widths = [1, 2, 4, 8, 16];
const loads = 8;
/** In vectors. Of texels that is 1 KB, which is all of an Adreno's L1. */
const windowLength = 64;
const reach = windowLength + loads;
const texels: PlanImage = { name: 'texels', role: 'input', type: 'float', channels: 4, size: [reach] };
const vectors = floats('vectors', 'input', 16 * reach);
/** A width that reaches this share of the best rate counts as fast. */
const fastShare = 0.85;

const nameOf = ({ memory, width }: Reader) => `read_${memory}${width}`;

/** `mask` is an argument, so that a compiler cannot see that the same addresses come again. */
function define(reader: Reader): Code {
  const { memory, width } = reader;
  const type = opencl.reals(width);
  const parameter = {
    buffer: `__global const ${type}* data`,
    local: `__global const ${type}* data`,
    constant: `__constant ${type}* data`,
    texture: '__read_only image1d_t data',
  }[memory];
  const load = (offset: number) =>
    memory === 'texture'
      ? `read_imagef(data, at + ${offset})`
      : `(${memory === 'local' ? 'tile' : 'data'} + at)[${offset}]`;
  const sums = repeat(loads, (index) => `sum${index}`);
  return block(
    `__kernel void ${nameOf(reader)}(${parameter}, __global ${type}* out, int passes, int mask)`,
    memory === 'local' && [
      `__local ${type} tile[${reach}];`,
      `for (int i = get_local_id(0); i < ${reach}; i += get_local_size(0)) tile[i] = data[i];`,
      opencl.barrier,
    ],
    // Constant memory is built for items that all read one address.
    `const int first = ${memory === 'constant' ? 0 : 'get_local_id(0)'};`,
    sums.map((sum) => `${type} ${sum} = 0;`),
    block(
      'for (int pass = 0; pass < passes; pass++)',
      `const int at = (first + pass * ${loads}) & mask;`,
      sums.map((sum, index) => `${sum} += ${load(index)};`),
    ),
    `out[get_global_id(0)] = ${sums.join(' + ')};`,
  );
}

function readersFor(device: DeviceInfo, quick: boolean): Reader[] {
  const memories: Reader['memory'][] = quick ? ['buffer'] : ['buffer', 'local', 'constant'];
  const readers = memories.flatMap((memory) => widths.map((width) => ({ memory, width })));
  return needsTextures(device) ? readers : [...readers, { memory: 'texture', width: 4 }];
}

function fastWidths(points: CurvePoint[]): Finding<number[]> {
  if (points.length < widths.length) return inconclusive('not every width could be measured');
  const best = highest(points);
  if (best.value === undefined) return best;
  const isFast = ({ y }: CurvePoint) => y >= fastShare * best.value;
  // A width whose runs are as far apart as it is behind may only have been unlucky.
  if (points.some((point) => !isFast(point) && isFast({ ...point, y: point.y * (1 + point.noise) })))
    return inconclusive(noisy);
  const fast = points.filter(isFast).map(({ x }) => x);
  if (fast.length === widths.length) return inconclusive('no width is faster than another');
  const between = widths.filter((width) => width >= fast[0]! && width <= fast.at(-1)!);
  return between.length === fast.length
    ? { value: fast }
    : inconclusive('a slow width lies between fast ones');
}

export const reads: DeviceProbe = {
  name: 'reads',
  title: 'Cached reads',
  axes: { x: 'Floats in a load', y: 'GB/s', logarithmic: true },
  quick: true,
  figures: [
    'bufferGbPerSecond',
    'fastWidths',
    'textureGbPerSecond',
    'localGbPerSecond',
    'constantGbPerSecond',
  ],
  fills: { vectors: { kind: 'constant', value: 0 }, texels: { kind: 'constant', value: 0 } },
  settings(device, quick) {
    const { items, groups } = busyLaunch(device);
    const readers = readersFor(device, quick);
    const source = readers.map(define);
    const out = floats('sums', 'output', 16 * groups * items);
    return readers.map((reader) => {
      const passes = items === 1 ? 2 ** 15 : 2 ** 11 / reader.width;
      const data = reader.memory === 'texture' ? texels : vectors;
      const call = {
        kernel: nameOf(reader),
        groups,
        items,
        arguments: [data, out, passes, windowLength - 1],
      };
      const bytes = 4 * reader.width * loads * passes * items * groups;
      return {
        curve: reader.memory,
        x: reader.width,
        plan: planOf(source, call),
        yOf: (ms) => bytes / ms / 1e6,
      };
    });
  },
  analyse(curves) {
    const rates = curves.map(({ name, points }) => [`${name}GbPerSecond`, highest(points)]);
    return { ...Object.fromEntries(rates), fastWidths: fastWidths(pointsOf(curves, 'buffer')) };
  },
};
