import { didYouMean, isFloating, type Problem, type SpecFileArgument } from '@tunefarm/plan';
import type { ReadFile } from '../files.ts';
import { typeName, type VectorType, vectorTypes } from '../opencl/types.ts';
import { dataOf, fillTypes } from './data.ts';
import { expressionOf, sizeOf } from './sizes.ts';
import type { Field, Trace } from './source.ts';
import type { T1Parameter } from './space.ts';

/** What the translation of a kernel's arguments draws on. */
export interface Translating {
  problem: Problem;
  parameters: T1Parameter[];
  trace: Trace;
  readFile: ReadFile;
  /** Takes the .npy files that the spec will ask for, by name. */
  data: Map<string, Uint8Array>;
}

// Here `int8` is eight bits, and not OpenCL's vector of eight.
const scalarNames = new Map(
  Object.entries({
    bool: 'uchar',
    int8: 'char',
    uint8: 'uchar',
    int16: 'short',
    uint16: 'ushort',
    int32: 'int',
    uint32: 'uint',
    int64: 'long',
    uint64: 'ulong',
    float32: 'float',
    float64: 'double',
  }),
);

function readType(field: Field): VectorType {
  const name = field.text().toLowerCase();
  const vector = vectorTypes.get(scalarNames.get(name) ?? name);
  if (vector) return vector;
  const hint = didYouMean(name, [...scalarNames.keys(), ...vectorTypes.keys()]);
  throw field.refusal(`an argument cannot have the type "${name}".${hint}`);
}

const isMarked = (argument: Field) => Boolean(argument.get('Output').value);

/** The spec's arguments, and the file that each output is compared with where the T1 file gives one. */
export function translateArguments(kernel: Field, translating: Translating) {
  const fields = kernel.get('Arguments').items();
  const references = new Map(
    kernel
      .get('ReferenceArguments')
      .items()
      .map((reference) => [reference.get('TargetName').text(), reference]),
  );
  const hasMarks = fields.some(isMarked);
  const files = new Map<string, string>();
  const { trace } = translating;
  trace(['arguments'], kernel.get('Arguments'));

  const list = fields.map((field, index): SpecFileArgument => {
    const traced = (key: string, from: string) => {
      trace(['arguments', index, key], field.get(from));
      return field.get(from);
    };
    trace(['arguments', index], field);
    const name = traced('name', 'Name').isPresent ? field.get('Name').text() : `argument${index + 1}`;
    const vector = readType(field.get('Type'));
    const typed = { name, type: typeName(vector) };
    const memory = field.get('MemoryType').choice(['Scalar', 'Vector', 'Local']);
    if (memory === 'Scalar') {
      const value = traced('value', 'FillValue');
      return {
        ...typed,
        value: typeof value.value === 'string' ? expressionOf(value, translating.problem) : value.scalar(),
      };
    }
    const size = sizeOf(traced('size', 'Size'), translating.problem, translating.parameters);
    if (memory === 'Local') return { ...typed, size, local: true };

    const keepData = (holder: Field, title: string) => {
      const path = `${title} as .npy`;
      translating.data.set(path, dataOf(holder, { vector, size }, translating.problem, translating.readFile));
      return path;
    };
    const buffer = { ...typed, size, fill: simpleFill(field) ?? keepData(field, name) };
    const reference = references.get(name);
    if (reference) {
      trace(['reference', 'files', name], reference);
      files.set(name, keepData(reference, `the reference of ${name}`));
      return { ...buffer, output: true, ...(isFloating(vector.type) && toleranceOf(reference)) };
    }
    const access = field.get('AccessType');
    if (!isMarked(field) && access.choice(['ReadOnly', 'WriteOnly', 'ReadWrite'], 'ReadWrite') === 'ReadOnly')
      return buffer;
    const isOutput = references.size === 0 && (hasMarks ? isMarked(field) : access.isPresent);
    return isOutput ? { ...buffer, output: true } : { ...buffer, scratch: true };
  });
  for (const [target, reference] of references) {
    if (!files.has(target))
      throw reference.get('TargetName').refusal(`no Vector argument is named "${target}".`);
  }
  return { list, files };
}

/** As in KTT, random values lie between 0 and `FillValue`. Undefined where the fill is data. */
function simpleFill(argument: Field): SpecFileArgument['fill'] {
  const kind = argument.get('FillType').choice(fillTypes, 'Constant');
  if (kind !== 'Constant' && kind !== 'Random') return undefined;
  const [given, seed] = [argument.get('FillValue'), argument.get('RandomSeed')];
  const value = given.isPresent ? given.number() : 0;
  if (kind === 'Constant') return value;
  if (value === 0) return 'random';
  return { min: Math.min(0, value), max: Math.max(0, value), ...(seed.isPresent && { seed: seed.number() }) };
}

function toleranceOf(reference: Field): Pick<SpecFileArgument, 'tolerance'> {
  const threshold = reference.get('ValidationThreshold');
  if (!threshold.isPresent) return {};
  const method = reference
    .get('ValidationMethod')
    .choice(
      ['SideBySideComparison', 'SideBySideRelativeComparison', 'AbsoluteDifference'],
      'SideBySideComparison',
    );
  const limit = threshold.number();
  return {
    tolerance:
      method === 'SideBySideRelativeComparison' ? { relative: limit } : { absolute: limit, relative: 0 },
  };
}
