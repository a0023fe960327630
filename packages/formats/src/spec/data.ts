// What a buffer or an image holds: its fill, its files and its tolerance.
import {
  type DataFile,
  didYouMean,
  type ElementType,
  elementBytes,
  type Fill,
  InputError,
  isFloating,
  LocatedError,
  type SpecFileArgument,
  specLimits,
  type Tolerance,
} from '@tunefarm/plan';
import { hashBytes } from '@tunefarm/plan/hash';
import { checkFileSize, findFile, joinPath, shownPath } from '../files.ts';
import { readNpy } from '../npy.ts';
import { typeName, type VectorType } from '../opencl/types.ts';
import type { Path } from './document.ts';
import { plainValue } from './formulas.ts';
import type { Reading } from './reading.ts';

export function readDataFile(reading: Reading, written: string, vector: VectorType, keyPath: Path): DataFile {
  const at = reading.document.at(keyPath);
  const relative = joinPath('.', written);
  const path = shownPath(reading.entry, relative);
  const file = findFile(reading.readFile, relative);
  if (!file) throw new LocatedError(at, `the file "${path}" was not found.`);
  checkFileSize(file, specLimits.npyBytes, at, path);
  try {
    const { shape, bytes: read } = readNpy(file, vector.type, specLimits.npyBytes);
    const bytes =
      vector.lanes === 3 ? padded(read, elementBytes[vector.type], shape.at(-1) === 4 ? 4 : 3) : read;
    const length = bytes.length / elementBytes[vector.type];
    if (length === 0) throw new InputError('it has no elements.');
    if (vector.lanes !== 3 && length % vector.lanes !== 0) {
      throw new InputError(`its ${length} elements do not make whole ${typeName(vector)} vectors.`);
    }
    const hash = hashBytes(bytes);
    reading.files.set(hash, bytes);
    return { path, hash, length, at };
  } catch (error) {
    throw error instanceof InputError
      ? new LocatedError(at, `${path} cannot be used: ${error.message}`)
      : error;
  }
}

/** From 3 or 4 elements for each vector, to 3 and a zero. */
function padded(bytes: Uint8Array, each: number, lanes: number): Uint8Array {
  const vectors = bytes.length / (lanes * each);
  if (!Number.isInteger(vectors)) throw new InputError('its elements do not make whole 3-vectors.');
  const wider = new Uint8Array(vectors * 4 * each);
  for (let vector = 0; vector < vectors; vector++) {
    for (let at = 0; at < 3 * each; at++) wider[vector * 4 * each + at] = bytes[vector * lanes * each + at]!;
  }
  return wider;
}

/** The least value of a type, and the first that is too large. */
function rangeOf(type: ElementType): [number, number] {
  if (isFloating(type)) {
    const most =
      type === 'half' ? 65520 : type === 'float' ? 3.4028235677973366e38 : Number.POSITIVE_INFINITY;
    return [-most, most];
  }
  const count = 2 ** (8 * elementBytes[type]);
  return type.startsWith('u') ? [0, count] : [-count / 2, count / 2];
}

export function readFill(
  reading: Reading,
  argument: SpecFileArgument,
  vector: VectorType,
  parent: Path,
): { fill?: Fill; file?: DataFile } {
  if (argument.fill === undefined) return {};
  const path = [...parent, 'fill'];
  const refusal = (reason: string) => new LocatedError(reading.document.at(path), reason);
  const { type } = vector;
  const [least, tooLarge] = rangeOf(type);
  const written = typeof argument.fill === 'object' ? argument.fill : plainValue(argument.fill);
  // By name, so that adding or moving an argument changes no other's data.
  const seed = Number.parseInt(hashBytes(argument.name).slice(0, 7), 16);

  if (typeof written === 'object') {
    const { min, max } = written;
    if (!(min < max)) throw refusal('a random fill needs a min that is below its max.');
    if (min < least || max > tooLarge)
      throw refusal(`the range from ${min} to ${max} does not fit the type ${type}.`);
    if (!Number.isSafeInteger(written.seed ?? seed)) throw refusal('a seed must be a whole number.');
    return { fill: { kind: 'random', seed: written.seed ?? seed, min, max } };
  }
  if (typeof written !== 'string') {
    const value = Number(written);
    const fits = value >= least && value < tooLarge && (isFloating(type) || Number.isSafeInteger(value));
    if (!fits) throw refusal(`the fill ${value} does not fit the type ${type}.`);
    return { fill: { kind: 'constant', value } };
  }
  if (written.trim().toLowerCase() === 'random') {
    const [min, max] = isFloating(type)
      ? [-1, 1]
      : argument.image === undefined || !argument.normalized
        ? [0, 100]
        : [least, tooLarge];
    return { fill: { kind: 'random', seed, min, max } };
  }
  if (!/\.np[yz]$/i.test(written)) {
    const hint = /^zero/i.test(written) ? ' Did you mean 0?' : didYouMean(written, ['random']);
    throw refusal(`a fill is "random", a number, a .npy file or { min, max }, not "${written}".${hint}`);
  }
  const file = readDataFile(reading, written, vector, path);
  return { fill: { kind: 'file', hash: file.hash }, file };
}

const defaultTolerances = new Map<ElementType, Tolerance>([
  ['half', { relative: 2e-3, absolute: 1e-3 }],
  ['float', { relative: 1e-5, absolute: 1e-6 }],
  ['double', { relative: 1e-12, absolute: 1e-13 }],
]);

/** Integers are exact, except those of a normalized image, which the kernel computes as floats. */
export function readTolerance(
  reading: Reading,
  argument: SpecFileArgument,
  type: ElementType,
  path: Path,
): Tolerance | undefined {
  const standard = defaultTolerances.get(argument.normalized ? 'float' : type);
  const at = reading.document.at(argument.tolerance ? [...path, 'tolerance'] : ['tolerance']);
  if (!standard && argument.tolerance)
    throw new LocatedError(at, `"${argument.name}" holds integers, which must match exactly.`);
  if (!standard) return undefined;
  const tolerance = { ...standard, ...reading.file.tolerance, ...argument.tolerance };
  if (tolerance.relative < 0 || tolerance.absolute < 0)
    throw new LocatedError(at, 'a tolerance cannot be negative.');
  return tolerance;
}
