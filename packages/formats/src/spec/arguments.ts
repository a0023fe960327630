import {
  didYouMean,
  elementBytes,
  isFloating,
  LocatedError,
  type SpecArgument,
  type SpecFileArgument,
  type SpecMemory,
  storedLanes,
} from '@tunefarm/plan';
import { parseType, type VectorType, vectorTypes } from '../opencl/types.ts';
import { readFill, readTolerance } from './data.ts';
import type { Path } from './document.ts';
import { type Reach, readFormula, readFormulas } from './formulas.ts';
import type { Reading } from './reading.ts';

type Kind = SpecArgument['kind'];

const memoryKeys = ['type', 'fill', 'output', 'scratch', 'tolerance'];
const keysOf: Record<Kind, string[]> = {
  buffer: [...memoryKeys, 'size', 'reinterpret'],
  image: [...memoryKeys, 'image', 'normalized'],
  local: ['type', 'size', 'local', 'reinterpret'],
  scalar: ['type', 'value'],
  sampler: ['sampler'],
};

export const kindNames: Record<Kind, string> = {
  buffer: 'a buffer',
  image: 'an image',
  local: 'local memory',
  scalar: 'a scalar',
  sampler: 'a sampler',
};

function kindOf(written: SpecFileArgument): Kind {
  if (written.sampler || written.type === 'sampler_t') return 'sampler';
  if (written.image !== undefined) return 'image';
  if (written.value !== undefined) return 'scalar';
  return written.local ? 'local' : 'buffer';
}

export function readArgument(reading: Reading, written: SpecFileArgument, path: Path): SpecArgument {
  const { document } = reading;
  const { name } = written;
  const at = document.at(path);
  const kind = kindOf(written);
  for (const [key, value] of Object.entries(written)) {
    if (key === 'name' || value === false || value === 'sampler_t' || keysOf[kind].includes(key)) continue;
    throw new LocatedError(
      document.atKey([...path, key]),
      `"${name}" is ${kindNames[kind]}, which takes no "${key}".`,
    );
  }
  if (kind === 'sampler') {
    const settings = written.sampler ?? {
      normalizedCoordinates: false,
      addressing: 'clamp-to-edge',
      filter: 'nearest',
    };
    if (settings.addressing.endsWith('repeat') && !settings.normalizedCoordinates) {
      throw new LocatedError(at, `a sampler that repeats needs "normalizedCoordinates: true".`);
    }
    return { kind, name, at, settings };
  }
  const vector = readType(reading, written, path);
  if (kind === 'scalar') {
    const values = readFormulas(reading, written.value!, [...path, 'value'], 'parameters');
    if (values.length !== 1 && values.length !== vector.lanes) {
      throw new LocatedError(
        values[0]!.at,
        `"${name}" is a ${written.type}, but has ${values.length} values.`,
      );
    }
    return { kind, name, at, ...vector, values };
  }
  if (kind !== 'local') return readMemory(reading, written, vector, path);
  if (written.size === undefined) throw new LocatedError(at, `the local memory "${name}" needs a "size".`);
  return {
    kind,
    name,
    at,
    ...vector,
    size: readFormula(reading, written.size, [...path, 'size'], 'parameters'),
  };
}

const otherNames = new Map(
  Object.entries({
    float32: 'float',
    float64: 'double',
    int32: 'int',
    uint32: 'uint',
    int64: 'long',
    uint64: 'ulong',
    size_t: 'ulong',
    bool: 'uchar',
  }),
);

function readType({ document }: Reading, { name, type }: SpecFileArgument, path: Path): VectorType {
  if (type === undefined) throw new LocatedError(document.at(path), `the argument "${name}" needs a "type".`);
  const vector = parseType(type.trim().split(/\s+/));
  if (vector) return vector;
  const meant = otherNames.get(type) ?? type.replace(/__global|global|const|cl_|[\s*]/g, '');
  const hint = type.startsWith('image')
    ? ' An image has the type of its pixels, such as float4, and "image: [width, height]".'
    : didYouMean(meant, vectorTypes.keys());
  throw new LocatedError(document.at([...path, 'type']), `unknown type "${type}".${hint}`);
}

function readMemory(reading: Reading, written: SpecFileArgument, vector: VectorType, path: Path): SpecMemory {
  const { name, output, scratch } = written;
  const at = reading.document.at(path);
  const refusal = (reason: string) => new LocatedError(at, `"${name}" ${reason}`);
  const { fill, file } = readFill(reading, written, vector, path);
  if (written.image === undefined && written.size === undefined && !file) {
    throw refusal('needs a "size" if it is a buffer, or a "value" if it is a scalar.');
  }
  if (output && scratch) throw refusal('cannot be both an output and scratch.');
  if (!output && !scratch && !fill)
    throw refusal('needs a "fill" if it is an input, or else "output: true" or "scratch: true".');
  if (!output && written.tolerance) throw refusal('has a tolerance, but is no output.');

  const role = output ? (fill ? 'inout' : 'output') : scratch ? 'scratch' : 'input';
  const tolerance = output ? readTolerance(reading, written, vector.type, path) : undefined;
  const memory = {
    name,
    at,
    ...vector,
    role,
    ...(fill && { fill }),
    ...(file && { file }),
    ...(tolerance && { tolerance }),
  } as const;
  const fixed = output ? "an output's size" : file && 'the size of an input from a file';
  const reach: Reach = fixed ? { problemOnly: fixed } : 'parameters';
  if (written.image === undefined) {
    const size = written.size ?? file!.length / storedLanes(vector.lanes);
    return { kind: 'buffer', ...memory, size: readFormula(reading, size, [...path, 'size'], reach) };
  }

  const size = readFormulas(reading, written.image, [...path, 'image'], reach);
  const normalized = written.normalized ?? false;
  if (size.length > 3) throw refusal(`has ${size.length} dimensions, but an image has 1 to 3.`);
  if (![1, 2, 4].includes(vector.lanes))
    throw refusal(`has ${vector.lanes} channels, but an image has 1, 2 or 4.`);
  if (elementBytes[vector.type] === 8)
    throw refusal(`is an image, which cannot hold the type ${vector.type}.`);
  if (normalized && (isFloating(vector.type) || elementBytes[vector.type] > 2)) {
    throw refusal('cannot be normalized: only 8- and 16-bit integers can.');
  }
  return { kind: 'image', ...memory, size, normalized };
}
