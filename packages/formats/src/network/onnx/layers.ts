import type { Layer } from '@tunefarm/plan';
import { type Node, numberOf, numbersOf, type Tensor } from './model.ts';
import { volume } from './shapes.ts';
import { type WindowAxis, windowOf } from './window.ts';

export type Found = Omit<Layer, 'name' | 'count'> & { count?: number };

/** Gives the node as a layer, or says why it is none. */
type Reader = (node: Node, inputs: Tensor[]) => Found | string;

/** A 1D window is a 2D one over a single row. */
function axesOf(node: Node, { shape }: Tensor, sizes: number[]): [WindowAxis, WindowAxis] | string {
  const axes = windowOf(node, shape, sizes);
  if (axes.length < 1 || axes.length > 2) return `it has ${axes.length} spatial dimensions.`;
  if (axes.some(({ dilation }) => dilation !== 1)) return 'it is dilated.';
  const x = axes.at(-1)!;
  const y = axes.at(-2) ?? { ...x, input: 1, size: 1, before: 0, after: 0, output: 1 };
  return y.stride === x.stride ? [y, x] : `its strides differ: ${y.stride} and ${x.stride}.`;
}

const isEvenlyPadded = (axes: WindowAxis[]) =>
  axes.every(({ before, after }) => before === axes[0]!.before && after === before);

const convolution: Reader = (node, [input, weights, bias]) => {
  if (!input || !weights) return 'it has no weights.';
  const axes = axesOf(node, input, weights.shape.slice(2));
  if (typeof axes === 'string') return axes;
  const [y, x] = axes;
  const isEven = isEvenlyPadded(axes);
  const [height, width] = axes.map((axis) => axis.input + (isEven ? 0 : axis.before + axis.after)) as [
    number,
    number,
  ];
  const [batch, channels, filters, groups] = [
    input.shape[0]!,
    input.shape[1]!,
    weights.shape[0]!,
    numberOf(node, 'group', 1),
  ];
  if (channels !== groups * weights.shape[1]!)
    return `its input has ${channels} channels, which its weights do not fit.`;
  const window = { filterHeight: y.size, filterWidth: x.size, stride: x.stride, pad: isEven ? x.before : 0 };
  const shared = { batch, height, width, ...window, bias: bias !== undefined };
  const note = isEven
    ? undefined
    : `Its padding is uneven, so it is tuned on an input that is padded to ${height}×${width} already.`;
  if (groups > 1 && groups === channels && groups === filters)
    return { operation: 'depthwise', problem: { ...shared, channels }, note };
  const problem = { ...shared, channels: channels / groups, filters: filters / groups };
  if (groups === 1) return { operation: 'conv2d', problem, note };
  return {
    operation: 'conv2d',
    problem,
    count: groups,
    note: `It runs once for each of ${groups} groups. ${note ?? ''}`.trim(),
  };
};

const pooling =
  (kind: 'max' | 'average', isGlobal: boolean): Reader =>
  (node, [input]) => {
    const { shape } = input!;
    const axes = axesOf(node, input!, isGlobal ? shape.slice(2) : (numbersOf(node, 'kernel_shape') ?? []));
    if (typeof axes === 'string') return axes;
    const [y, x] = axes;
    if (y.size !== x.size) return `its window is ${y.size}×${x.size}, and not square.`;
    if (!isEvenlyPadded(axes)) return 'its padding is uneven.';
    if (x.before >= x.size) return 'its padding is as wide as its window.';
    if (axes.some((axis) => (axis.output - 1) * axis.stride + axis.size > axis.input + 2 * axis.before))
      return 'it rounds its output size up.';
    if (x.before > 0 && numberOf(node, 'count_include_pad', 0)) return 'it counts the padding in its means.';
    const sizes = { batch: shape[0]!, channels: shape[1]!, height: y.input, width: x.input };
    return {
      operation: 'pool',
      problem: { ...sizes, window: x.size, stride: x.stride, pad: x.before, kind },
    };
  };

const gemm: Reader = (node, [a, b, c]): Found | string => {
  if (a?.shape.length !== 2 || b?.shape.length !== 2) return 'its operands are no matrices.';
  const [transA, transB] = [numberOf(node, 'transA', 0) === 1, numberOf(node, 'transB', 0) === 1];
  const [m, k] = transA ? a.shape.toReversed() : a.shape;
  const n = b.shape[transB ? 0 : 1]!;
  if (numberOf(node, 'alpha', 1) !== 1 || (c && numberOf(node, 'beta', 1) !== 1))
    return 'it scales its terms.';
  if (c && (volume(c.shape) !== n || c.shape.at(-1) !== n))
    return 'what it adds is not one bias for each column.';
  const bias = c !== undefined;
  if (b.isConstant && !transA)
    return { operation: 'fully-connected', problem: { batch: m!, inputs: k!, outputs: n, bias } };
  return { operation: 'gemm', problem: { m: m!, n, k: k!, transA, transB, bias } };
};

const matMul: Reader = (_node, [a, b]): Found | string => {
  if (!a || !b || a.shape.length < 2 || b.shape.length < 2) return 'one of its operands is a vector.';
  const [k, n] = b.shape.slice(-2) as [number, number];
  const [batch, matrices] = [volume(a.shape.slice(0, -2)), volume(b.shape.slice(0, -2))];
  const m = a.shape.at(-2)!;
  if (matrices === 1 && b.isConstant)
    return { operation: 'fully-connected', problem: { batch: batch * m, inputs: k, outputs: n } };
  if (matrices === 1) return { operation: 'gemm', problem: { m: batch * m, n, k } };
  return matrices === batch
    ? { operation: 'gemm', problem: { m, n, k, batch } }
    : 'it broadcasts one batch over another.';
};

export const layerReaders = new Map<string, Reader>([
  ['Conv', convolution],
  ['MaxPool', pooling('max', false)],
  ['AveragePool', pooling('average', false)],
  ['GlobalMaxPool', pooling('max', true)],
  ['GlobalAveragePool', pooling('average', true)],
  ['Gemm', gemm],
  ['MatMul', matMul],
]);
