import { basename, extname } from 'node:path';
import {
  didYouMean,
  LocatedError,
  type Network,
  networkSchema,
  type Problem,
  problemSchema,
} from '@tunefarm/plan';
import { type Document, type Path, readDocument } from '../spec/document.ts';
import { decodeText } from '../text.ts';
import { readOnnx } from './onnx/index.ts';

const keys = ['name', 'input', 'layers'];
const isMap = (data: unknown): data is Record<string, unknown> =>
  typeof data === 'object' && data !== null && !Array.isArray(data);

/**
 * An ONNX model, or a YAML or JSON file with `layers`. Undefined for any other YAML or JSON, such as a spec.
 * `sizes` are for an ONNX model, whose layers are sized here.
 */
export function readNetworkFile(file: string, bytes: Uint8Array, sizes: Problem = {}): Network | undefined {
  const name = basename(file, extname(file));
  if (/\.onnx$/i.test(file)) return { name, ...readOnnx(file, bytes, sizes) };
  const document = readDocument(decodeText(bytes), file);
  const { data } = document;
  if (!isMap(data) || !Object.hasOwn(data, 'layers')) return undefined;
  const unknown = Object.keys(data).find((key) => !keys.includes(key));
  if (unknown !== undefined) {
    throw new LocatedError(
      document.atKey([unknown]),
      `a network has no "${unknown}".${didYouMean(unknown, keys)} It has: ${keys.join(', ')}.`,
    );
  }
  if (!Array.isArray(data.layers)) throw new LocatedError(document.at(['layers']), 'layers must be a list.');
  const layers = data.layers.map((layer, index) => readLayer(document, layer, index));
  const input = readValues(document, data.input ?? {}, ['input']);
  const { data: network, error } = networkSchema.safeParse({
    name: String(data.name ?? name),
    input,
    layers,
  });
  if (network) return network;
  const [{ path, message }] = error.issues as [(typeof error.issues)[number]];
  throw new LocatedError(document.at(path as Path), `${String(path.at(-1))} is not valid. ${message}.`);
}

function readLayer(document: Document, written: unknown, index: number) {
  const { name, operation, count, ...problem } = readValues(document, written, ['layers', index]);
  if (typeof operation !== 'string') {
    throw new LocatedError(
      document.at(['layers', index]),
      'a layer needs an operation, such as conv2d, depthwise, pool or fully-connected.',
    );
  }
  return { name: String(name ?? `${operation} ${index + 1}`), operation, problem, count };
}

function readValues(document: Document, written: unknown, path: Path) {
  const { data, error } = problemSchema.safeParse(written);
  if (data) return data;
  const [key] = error.issues[0]!.path as string[];
  throw key === undefined
    ? new LocatedError(document.at(path), 'expected names with values here, such as { channels: 3 }.')
    : new LocatedError(document.at([...path, key]), `${key} must be one number, word, true or false.`);
}
