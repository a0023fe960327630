import { type Code, constant, loop } from '../writer/code.ts';
import type { Dialect, Kernel } from '../writer/dialect.ts';
import { type Index, plus, quotient, remainder, times } from '../writer/indices.ts';
import { indexIn, type Tensor } from '../writer/tensor.ts';
import { type Contraction, volumeOf, type Window } from './contraction.ts';

/** The reference: plain loops. An item sums a strip of outputs, so that a CPU is not kept waiting on one sum. */
export function naiveKernel(dialect: Dialect, contraction: Contraction): Kernel {
  const { name, inputs, output, summed, pooled = {}, windows, bias, relu, strip } = contraction;
  const isContiguous = inputs.every(({ strides }) => (strides[strip] ?? 1) === 1);
  // A Vulkan driver for CPUs makes its vectors of items instead.
  const longest = dialect.target !== 'opencl' ? 4 : isContiguous ? 32 : 8;
  const length = largestDivisor(output.sizes[strip]!, longest);
  const { [strip]: extent, ...others } = output.sizes;
  const itemSizes = { ...others, [strip]: extent! / length };
  const indexOf = (tensor: Tensor) => {
    const at = Object.keys(tensor.sizes).map((axis) => [
      axis,
      axis === strip ? `${axis} * ${length} + i` : axis,
    ]);
    return indexIn(tensor, Object.fromEntries(at));
  };
  const read = (tensor: Tensor) => dialect.load(tensor.buffer, indexOf(tensor), 1);
  const eachOfStrip = (code: Code) => loop('i', { to: length }, code);

  const [lastAxis, lastSize] = Object.entries(summed).at(-1)!;
  const { [lastAxis]: _last, ...outerAxes } = summed;
  const products = loop(
    lastAxis,
    { to: lastSize },
    eachOfStrip(`sums[i] += ${inputs.map(read).join(' * ')};`),
  );
  const sum = [
    eachOfStrip(`sums[i] = ${dialect.zero(1)};`),
    loops(outerAxes, [windows.map(declareWindow), products]),
    eachOfStrip('results[i] = max(results[i], sums[i]);'),
  ];
  const biased = bias ? `results[i] + ${read(bias)}` : 'results[i]';
  return {
    name: `${name.replaceAll('-', '_')}_reference`,
    reads: [...inputs, ...(bias ? [bias] : [])].map(({ buffer }) => buffer),
    writes: [output.buffer],
    global: [volumeOf(itemSizes)],
    body: [
      constant('item', dialect.globalId(0)),
      declareCoordinates('item', itemSizes),
      `${dialect.reals(1)} sums[${length}], results[${length}];`,
      eachOfStrip(`results[i] = ${dialect.literal(-3e38)};`),
      loops(pooled, sum),
      eachOfStrip(
        dialect.store(
          output.buffer,
          indexOf(output),
          1,
          relu ? `max(${biased}, ${dialect.zero(1)})` : biased,
        ),
      ),
    ],
  };
}

function largestDivisor(extent: number, most: number): number {
  let length = Math.min(extent, most);
  while (extent % length !== 0) length--;
  return length;
}

/** Names the coordinates of a flat index. The last axis is the fastest. */
export function declareCoordinates(index: Index, sizes: Record<string, number>): Code {
  const total = volumeOf(sizes);
  let stride = total;
  return Object.entries(sizes).map(([axis, size]) => {
    const isOutermost = stride === total;
    stride /= size;
    const steps = quotient(index, stride);
    return constant(axis, isOutermost && size > 1 ? steps : remainder(steps, size));
  });
}

function loops(sizes: Record<string, number>, body: Code): Code {
  return Object.entries(sizes).reduceRight(
    (inner: Code, [axis, size]) => loop(axis, { to: size }, inner),
    body,
  );
}

function declareWindow({ axis, factors, offset, divisor, size }: Window): Code {
  const position = plus(...Object.entries(factors).map(([other, factor]) => times(other, factor)), offset);
  if (divisor === 1) return [constant(axis, position), `if (${axis} < 0 || ${axis} >= ${size}) continue;`];
  const scaled = `${axis}Scaled`;
  return [
    constant(scaled, position),
    `if (${scaled} < 0 || ${scaled} >= ${size * divisor} || ${scaled} % ${divisor} != 0) continue;`,
    constant(axis, quotient(scaled, divisor)),
  ];
}
