// Most files give the shapes of their inputs alone, so the rest are worked out node by node.
import { type Node, numberOf, numbersOf, type Shape, type Tensor } from './model.ts';
import { windowOf } from './window.ts';

/** Gets every input that the node has. Undefined where the outputs' shapes cannot be told. */
type Rule = (node: Node, first: Tensor, ...others: (Tensor | undefined)[]) => Tensor | Tensor[] | undefined;

export const volume = (shape: Shape) => shape.reduce((a, b) => a * b, 1);
const fromStart = (axis: number, rank: number) => (axis < 0 ? axis + rank : axis);
/** Later operator sets moved many attributes into inputs. */
const listed = (node: Node, name: string, input: Tensor | undefined) =>
  numbersOf(node, name) ?? input?.values;

function broadcast(shapes: Shape[]): Shape {
  const rank = Math.max(...shapes.map((shape) => shape.length));
  return Array.from({ length: rank }, (_, axis) =>
    Math.max(...shapes.map((shape) => shape[axis - rank + shape.length] ?? 1)),
  );
}

const same: Rule = (_node, { shape }) => ({ shape });
const unchanged: Rule = (_node, tensor) => tensor;
const elementwise: Rule = (_node, ...inputs) => ({
  shape: broadcast(inputs.flatMap((input) => (input ? [input.shape] : []))),
});

const arithmetic =
  (apply: (a: number, b: number) => number): Rule =>
  (_node, left, right = left) => {
    const shape = broadcast([left.shape, right.shape]);
    const [a, b] = [left.values, right.values];
    if (!a || !b || shape.length > 1) return { shape };
    return {
      shape,
      values: Array.from({ length: volume(shape) }, (_, at) => apply(a[at % a.length]!, b[at % b.length]!)),
    };
  };

const pooled: Rule = (node, { shape }) => ({
  shape: [
    ...shape.slice(0, 2),
    ...windowOf(node, shape, numbersOf(node, 'kernel_shape') ?? []).map(({ output }) => output),
  ],
});
const globallyPooled: Rule = (_node, { shape }) => ({
  shape: shape.map((size, axis) => (axis < 2 ? size : 1)),
});

const reduced: Rule = (node, { shape }, given) => {
  if (given && !given.values) return undefined;
  const axes = listed(node, 'axes', given)?.map((axis) => fromStart(axis, shape.length));
  const kept = numberOf(node, 'keepdims', 1) ? [1] : [];
  return { shape: shape.flatMap((size, axis) => (!axes?.length || axes.includes(axis) ? kept : [size])) };
};

const resized: Rule = (node, { shape }, ...others) => {
  if (others[2]) return others[2].values && { shape: others[2].values };
  const scales = listed(node, 'scales', others.findLast(Boolean));
  return scales?.length === shape.length
    ? { shape: shape.map((size, axis) => Math.floor(size * scales[axis]!)) }
    : undefined;
};

const sliced: Rule = (node, { shape, values }, ...others) => {
  if (others.some((other) => other && !other.values)) return undefined;
  const [starts, ends, axes, steps] = ['starts', 'ends', 'axes', 'steps'].map((name, at) =>
    listed(node, name, others[at]),
  );
  if (!starts || !ends || steps?.some((step) => step < 1)) return undefined;
  const result = {
    shape: [...shape],
    values: shape.length === 1 && !steps?.some((step) => step > 1) ? values : undefined,
  };
  for (const [at, start] of starts.entries()) {
    const axis = fromStart(axes?.[at] ?? at, shape.length);
    const [from, to] = [start, ends[at]!].map((end) =>
      Math.min(Math.max(fromStart(end, shape[axis]!), 0), shape[axis]!),
    );
    result.shape[axis] = Math.ceil(Math.max(0, to! - from!) / (steps?.[at] ?? 1));
    result.values = result.values?.slice(from, to);
  }
  return result;
};

const each = (kinds: string, rule: Rule) => Object.fromEntries(kinds.split(' ').map((kind) => [kind, rule]));

const rules: Record<string, Rule> = {
  ...each(
    'Relu LeakyRelu Elu Selu Gelu Sigmoid HardSigmoid HardSwish Mish Tanh Softplus Softmax LogSoftmax Clip',
    same,
  ),
  ...each(
    'Abs Neg Exp Log Sqrt Erf Reciprocal Floor Ceil Not Dropout LRN QuantizeLinear DequantizeLinear',
    same,
  ),
  ...each('BatchNormalization InstanceNormalization LayerNormalization GroupNormalization PRelu', same),
  ...each('Identity Cast', unchanged),
  ...each('Pow Max Min Sum Mean Equal Greater Less And Or Where', elementwise),
  ...each('MaxPool AveragePool LpPool', pooled),
  ...each('GlobalAveragePool GlobalMaxPool', globallyPooled),
  ...each('ReduceMean ReduceSum ReduceMax ReduceMin ReduceL2', reduced),
  ...each('Resize Upsample', resized),
  Slice: sliced,
  Add: arithmetic((a, b) => a + b),
  Sub: arithmetic((a, b) => a - b),
  Mul: arithmetic((a, b) => a * b),
  // Sizes are whole numbers, and those are what is divided where it matters.
  Div: arithmetic((a, b) => Math.trunc(a / b)),
  Conv: (node, { shape }, weights) =>
    weights && {
      shape: [
        shape[0]!,
        weights.shape[0]!,
        ...windowOf(node, shape, weights.shape.slice(2)).map(({ output }) => output),
      ],
    },
  Gemm: (node, a, b) =>
    b && { shape: [a.shape[numberOf(node, 'transA', 0)]!, b.shape[1 - numberOf(node, 'transB', 0)]!] },
  MatMul: (_node, { shape: a }, right) => {
    const b = right?.shape ?? [];
    return a.length < 2 || b.length < 2
      ? undefined
      : { shape: [...broadcast([a.slice(0, -2), b.slice(0, -2)]), a.at(-2)!, b.at(-1)!] };
  },
  Shape(node, { shape }) {
    const values = shape.slice(numberOf(node, 'start', 0), numberOf(node, 'end', shape.length));
    return { shape: [values.length], values };
  },
  Flatten(node, { shape }) {
    const axis = numberOf(node, 'axis', 1);
    return { shape: [volume(shape.slice(0, axis)), volume(shape.slice(axis))] };
  },
  Reshape(node, { shape, values }, target) {
    const sizes = listed(node, 'shape', target)?.map((size, axis) =>
      size === 0 && !numberOf(node, 'allowzero', 0) ? shape[axis]! : size,
    );
    const whole = sizes?.map((size) => (size === -1 ? volume(shape) / -volume(sizes) : size));
    return whole && volume(whole) === volume(shape) ? { shape: whole, values } : undefined;
  },
  Transpose: (node, { shape }) => ({
    shape: numbersOf(node, 'perm')?.map((axis) => shape[axis]!) ?? shape.toReversed(),
  }),
  Squeeze(node, { shape, values }, given) {
    if (given && !given.values) return undefined;
    const axes = listed(node, 'axes', given)?.map((axis) => fromStart(axis, shape.length));
    return { shape: shape.filter((size, axis) => (axes ? !axes.includes(axis) : size !== 1)), values };
  },
  Unsqueeze(node, { shape, values }, given) {
    const added = listed(node, 'axes', given);
    if (!added) return undefined;
    const axes = added.map((axis) => fromStart(axis, shape.length + added.length)).sort((a, b) => a - b);
    return { shape: axes.reduce((grown, axis) => grown.toSpliced(axis, 0, 1), shape), values };
  },
  Concat(node, first, ...others) {
    const parts = [first, ...others.flatMap((other) => other ?? [])];
    const axis = fromStart(numberOf(node, 'axis', 1), first.shape.length);
    const shape = first.shape.map((size, at) =>
      at === axis ? parts.reduce((sum, part) => sum + part.shape[axis]!, 0) : size,
    );
    const isKnown = shape.length === 1 && shape[0]! <= 64 && parts.every(({ values }) => values);
    return { shape, values: isKnown ? parts.flatMap(({ values }) => values!) : undefined };
  },
  Split(node, { shape }, given) {
    if (given && !given.values) return undefined;
    const axis = fromStart(numberOf(node, 'axis', 0), shape.length);
    const sizes = listed(node, 'split', given) ?? node.outputs.map(() => shape[axis]! / node.outputs.length);
    return sizes.map((size) => ({ shape: shape.toSpliced(axis, 1, size) }));
  },
  Gather(node, { shape, values }, indices) {
    if (!indices) return undefined;
    const picked =
      shape.length === 1 && values ? indices.values?.map((index) => values.at(index)!) : undefined;
    return {
      shape: shape.toSpliced(fromStart(numberOf(node, 'axis', 0), shape.length), 1, ...indices.shape),
      values: picked,
    };
  },
  Pad(node, { shape }, given) {
    const pads = listed(node, 'pads', given);
    return pads?.length === 2 * shape.length
      ? { shape: shape.map((size, axis) => size + pads[axis]! + pads[axis + shape.length]!) }
      : undefined;
  },
  Expand: (_node, { shape }, target) => target?.values && { shape: broadcast([shape, target.values]) },
  ConstantOfShape: (_node, { values }) => values && { shape: values },
};

export const isStandard = ({ domain }: Node) => domain === '' || domain === 'ai.onnx';

/** One for each of the node's first outputs whose shape can be told. */
export function outputsOf(node: Node, known: ReadonlyMap<string, Tensor>): Tensor[] {
  if (!isStandard(node)) return [];
  if (node.kind === 'Constant') return [constantOf(node)].flatMap((tensor) => tensor ?? []);
  const [first, ...others] = node.inputs.map((name) => known.get(name));
  const isReady = first && node.inputs.every((name) => name === '' || known.has(name));
  if (!isReady || !Object.hasOwn(rules, node.kind)) return [];
  const isConstant = [first, ...others].every((input) => input?.isConstant ?? !input);
  const outputs = [rules[node.kind]!(node, first, ...others) ?? []].flat();
  const isSound = outputs.every(
    ({ shape }) => shape.length <= 16 && shape.every((size) => Number.isSafeInteger(size) && size >= 0),
  );
  return isSound ? outputs.map((output) => ({ ...output, isConstant })) : [];
}

function constantOf(node: Node): Tensor | undefined {
  const [name, { tensor, numbers } = { numbers: [] }] = [...node.attributes][0] ?? [];
  if (tensor || !/^value_(int|float)s?$/.test(name ?? '')) return tensor;
  return { shape: name!.endsWith('s') ? [numbers.length] : [], values: numbers, isConstant: true };
}
