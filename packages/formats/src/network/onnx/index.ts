import {
  InputError,
  type Layer,
  messageOf,
  type Network,
  type Problem,
  type SkippedNode,
} from '@tunefarm/plan';
import { inputsOf } from './inputs.ts';
import { layerReaders } from './layers.ts';
import { type Graph, type Node, readGraph, type Tensor } from './model.ts';
import { isStandard, outputsOf, volume } from './shapes.ts';

/** Also, for each value whose shape is not known, the node at which it was lost. */
function inferShapes(graph: Graph, known: Map<string, Tensor>): Map<string, Node> {
  const culprits = new Map<string, Node>();
  for (const node of graph.nodes) {
    const outputs = outputsOf(node, known);
    const culprit = node.inputs.map((name) => culprits.get(name)).find(Boolean) ?? node;
    for (const [index, name] of node.outputs.entries()) {
      const shape = graph.declared.get(name);
      const tensor = outputs[index] ?? (shape && !shape.some(Number.isNaN) ? { shape } : undefined);
      if (tensor) known.set(name, tensor);
      else culprits.set(name, culprit);
    }
  }
  return culprits;
}

/** What a node that is the only reader of a layer's output adds to that layer, where it can be part of it. */
function fusion(layer: Layer, node: Node, known: ReadonlyMap<string, Tensor>): Layer['problem'] | undefined {
  const { operation, problem } = layer;
  if (operation === 'pool' || problem.relu || !isStandard(node)) return undefined;
  if (node.kind === 'Relu') return { relu: true };
  const isConvolution = operation === 'conv2d' || operation === 'depthwise';
  // For inference, its scale is folded into the weights and its shift into the bias.
  if (node.kind === 'BatchNormalization' && isConvolution) return { bias: true };
  const added =
    node.kind === 'Add'
      ? node.inputs.map((name) => known.get(name)).find((input) => input?.isConstant)
      : undefined;
  const channels = known.get(node.outputs[0]!)?.shape.at(isConvolution ? -3 : -1);
  return added && volume(added.shape) === channels && added.shape.at(isConvolution ? -3 : -1) === channels
    ? { bias: true }
    : undefined;
}

/** The model's layers, by their shapes. Every other node that computes anything is listed as skipped. */
export function readOnnx(file: string, bytes: Uint8Array, sizes: Problem): Omit<Network, 'name'> {
  let graph: Graph;
  try {
    graph = readGraph(bytes);
  } catch (error) {
    throw new InputError(`${file} is not an ONNX model, or is damaged: ${messageOf(error)}.`);
  }
  const known = inputsOf(file, graph, sizes);
  const culprits = inferShapes(graph, known);
  const readers = new Map<string, number>();
  for (const name of [...graph.nodes.flatMap(({ inputs }) => inputs), ...graph.outputs])
    readers.set(name, (readers.get(name) ?? 0) + 1);

  const layers: Layer[] = [];
  const skipped: SkippedNode[] = [];
  /** By their output, the layers that one further node may still join. */
  const open = new Map<string, Layer>();
  function leaveOpen(layer: Layer, { outputs: [output = ''] }: Node): void {
    if (readers.get(output) === 1) open.set(output, layer);
  }

  for (const node of graph.nodes.filter(({ kind }) => kind !== 'Constant')) {
    const skip = (reason: string) => skipped.push({ name: node.name, kind: node.kind.slice(0, 200), reason });
    const host = node.inputs.map((name) => open.get(name)).find(Boolean);
    const fused = host && fusion(host, node, known);
    const readLayer = isStandard(node) ? layerReaders.get(node.kind) : undefined;
    const lost = node.inputs.find((name) => name !== '' && !known.has(name));
    if (host && fused) {
      Object.assign(host.problem, fused);
      if (node.kind === 'BatchNormalization')
        skip('it is taken to be folded into the weights and bias of the layer before.');
      leaveOpen(host, node);
    } else if (!readLayer) {
      skip('no built-in operation computes it.');
    } else if (lost !== undefined || !known.has(node.inputs[0] ?? '')) {
      const culprit = culprits.get(lost ?? '');
      skip(
        `its input's shape is not known${culprit ? ` after ${culprit.name} (${culprit.kind.slice(0, 200)})` : ''}.`,
      );
    } else {
      const found = readLayer(
        node,
        node.inputs.flatMap((name) => known.get(name) ?? []),
      );
      if (typeof found === 'string') skip(found);
      else leaveOpen(layers[layers.push({ name: node.name, count: 1, ...found }) - 1]!, node);
    }
  }
  return { input: { layout: 'NCHW' }, layers, skipped };
}
