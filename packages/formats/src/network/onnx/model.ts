// The few fields of onnx.proto that shapes depend on, by their numbers there. Weights are passed over.
import { PbfReader } from 'pbf';

/** A size that the model leaves open is NaN. */
export type Shape = number[];

export interface Tensor {
  shape: Shape;
  /** Of a small tensor that is known before the model runs. Reshapes are made of these. */
  values?: number[];
  isConstant?: boolean;
}

export interface Node {
  name: string;
  kind: string;
  domain: string;
  inputs: string[];
  outputs: string[];
  attributes: Map<string, { numbers: number[]; text?: string; tensor?: Tensor }>;
}

export interface Graph {
  nodes: Node[];
  inputs: string[];
  outputs: string[];
  constants: Map<string, Tensor>;
  /** What the file says of inputs, outputs and values in between. */
  declared: Map<string, Shape>;
}

const mostValues = 64;

type Fields = Record<number, () => unknown>;

/** Reads the message that comes next; or, given `end`, all up to there. */
function read(reader: PbfReader, fields: Fields, end = reader.readVarint() + reader.pos): void {
  if (end > reader.length) throw new Error('it ends in the middle of a field');
  reader.readFields((tag) => void fields[tag]?.(), null, end);
  if (reader.pos !== end) throw new Error('a field is longer than what holds it');
}

/** Passes over a long list, which the reader does by itself for a field that is left unread. */
function isShort(reader: PbfReader): boolean {
  const { pos } = reader;
  const bytes = reader.type === 2 ? reader.readVarint() : 0;
  reader.pos = pos;
  return bytes <= 10 * mostValues;
}

function readTensor(reader: PbfReader): Tensor & { name: string } {
  const [shape, listed]: [number[], number[]] = [[], []];
  const found = { name: '', type: 0, raw: new Uint8Array() as Uint8Array };
  read(reader, {
    1: () => reader.readPackedVarint(shape, true),
    2: () => (found.type = reader.readVarint()),
    4: () => isShort(reader) && reader.readPackedFloat(listed),
    5: () => isShort(reader) && reader.readPackedVarint(listed, true),
    7: () => isShort(reader) && reader.readPackedVarint(listed, true),
    8: () => (found.name = reader.readString()),
    9: () => (found.raw = reader.readBytes()),
  });
  const count = shape.reduce((a, b) => a * b, 1);
  const values = count > mostValues ? [] : found.raw.length > 0 ? rawValues(found.raw, found.type) : listed;
  return { name: found.name, shape, values: values.length === count ? values : undefined, isConstant: true };
}

function rawValues(raw: Uint8Array, type: number): number[] {
  const { buffer } = Uint8Array.from(raw.subarray(0, 8 * mostValues));
  const [float, int32, int64] = [1, 6, 7];
  if (type === int64) return Array.from(new BigInt64Array(buffer), Number);
  return type === float ? [...new Float32Array(buffer)] : type === int32 ? [...new Int32Array(buffer)] : [];
}

function readNode(reader: PbfReader): Node {
  const node: Node = { name: '', kind: '', domain: '', inputs: [], outputs: [], attributes: new Map() };
  function readAttribute() {
    const attribute: NonNullable<ReturnType<Node['attributes']['get']>> = { numbers: [] };
    read(reader, {
      1: () => node.attributes.set(reader.readString(), attribute),
      2: () => attribute.numbers.push(reader.readFloat()),
      3: () => attribute.numbers.push(reader.readVarint(true)),
      4: () => (attribute.text = reader.readString()),
      5: () => (attribute.tensor = readTensor(reader)),
      7: () => reader.readPackedFloat(attribute.numbers),
      8: () => reader.readPackedVarint(attribute.numbers, true),
    });
  }
  read(reader, {
    1: () => node.inputs.push(reader.readString()),
    2: () => node.outputs.push(reader.readString()),
    3: () => (node.name = reader.readString()),
    4: () => (node.kind = reader.readString()),
    5: readAttribute,
    7: () => (node.domain = reader.readString()),
  });
  return { ...node, name: (node.name || node.outputs[0] || node.kind || 'unnamed').slice(0, 200) };
}

function readValue(reader: PbfReader, declared: Graph['declared']): string {
  const found: { name: string; shape?: Shape } = { name: '' };
  function readShape() {
    const shape: Shape = [];
    const readSize = () => {
      const axis = shape.push(Number.NaN) - 1;
      read(reader, { 1: () => (shape[axis] = reader.readVarint(true)) });
      if (!(shape[axis]! > 0)) shape[axis] = Number.NaN;
    };
    read(reader, { 1: readSize });
    found.shape = shape;
  }
  read(reader, {
    1: () => (found.name = reader.readString()),
    2: () => read(reader, { 1: () => read(reader, { 2: readShape }) }),
  });
  if (found.shape) declared.set(found.name, found.shape);
  return found.name;
}

/** Throws where the bytes are no model. */
export function readGraph(bytes: Uint8Array): Graph {
  const reader = new PbfReader(bytes);
  const graph: Graph = { nodes: [], inputs: [], outputs: [], constants: new Map(), declared: new Map() };
  const graphFields: Fields = {
    1: () => graph.nodes.push(readNode(reader)),
    5() {
      const { name, ...tensor } = readTensor(reader);
      graph.constants.set(name, tensor);
    },
    11: () => graph.inputs.push(readValue(reader, graph.declared)),
    12: () => graph.outputs.push(readValue(reader, graph.declared)),
    13: () => readValue(reader, graph.declared),
  };
  read(reader, { 7: () => read(reader, graphFields) }, bytes.length);
  if (graph.nodes.length === 0) throw new Error('it has no nodes');
  return graph;
}

export const numbersOf = (node: Node, name: string): number[] | undefined =>
  node.attributes.get(name)?.numbers;
export const numberOf = (node: Node, name: string, otherwise: number): number => {
  // A writer may leave out a field that is zero.
  return node.attributes.has(name) ? (numbersOf(node, name)![0] ?? 0) : otherwise;
};
