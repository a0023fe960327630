// Data that a T1 file generates or names. A spec takes its data as .npy files, so that is what they become.
import { elementBytes, isFloating, type Problem, storedLanes } from '@tunefarm/plan';
import { evaluate, parseExpression } from '@tunefarm/space';
import { findFile, joinPath, type ReadFile } from '../files.ts';
import { writeNpy } from '../npy.ts';
import { typeName, type VectorType } from '../opencl/types.ts';
import type { Field } from './source.ts';

const mostGenerated = 2 ** 24;
/** An expression's lists and steps are limited, so elements are worked out a block at a time. */
const blockLength = 2048;

export const fillTypes = ['Constant', 'Random', 'Generator', 'BinaryRaw', 'BinaryHDF', 'Script'] as const;

interface Extent {
  vector: VectorType;
  /** An expression. */
  size: string;
}

/** `holder` is an argument or a reference, whose fill is not random. */
export function dataOf(
  holder: Field,
  { vector, size }: Extent,
  problem: Problem,
  readFile: ReadFile,
): Uint8Array {
  const fillType = holder.get('FillType');
  const kind = fillType.choice(fillTypes, 'Constant');
  if (kind === 'BinaryRaw') return readRaw(holder.get('DataSource'), vector, readFile);
  if (kind !== 'Generator' && kind !== 'Constant')
    throw fillType.refusal(
      `the fill type ${kind} cannot be used here. Use Constant, Generator or BinaryRaw.`,
    );
  const length = Number(fillType.locating(() => evaluate(parseExpression(size), problem))) * vector.lanes;
  if (!(Number.isInteger(length) && length > 0 && length <= mostGenerated))
    throw holder.refusal(
      `1 to ${mostGenerated} elements can be generated, not ${length}. Use BinaryRaw for more.`,
    );
  const elements = new Float64Array(length);
  if (kind === 'Constant') elements.fill(holder.get('FillValue').number());
  else generate(holder.get('DataSource'), elements, problem);
  if (!isFloating(vector.type)) elements.set(elements.map(Math.trunc));
  return writeNpy('<f8', [length], new Uint8Array(elements.buffer));
}

function generate(source: Field, elements: Float64Array, problem: Problem): void {
  source.locating(() => {
    parseExpression(source.text());
    const block = parseExpression(`[float(${source.text()}) for i in range(block_start, block_end)]`);
    for (let start = 0; start < elements.length; start += blockLength) {
      const scope = {
        ...problem,
        block_start: start,
        block_end: Math.min(elements.length, start + blockLength),
      };
      elements.set(evaluate(block, scope) as number[], start);
    }
  });
}

function readRaw(source: Field, vector: VectorType, readFile: ReadFile): Uint8Array {
  const bytes = findFile(readFile, joinPath('.', source.text()));
  if (!bytes) throw source.refusal(`the file "${source.text()}" was not found.`);
  const [each, lanes] = [elementBytes[vector.type], storedLanes(vector.lanes)];
  if (bytes.length % (each * lanes) !== 0)
    throw source.refusal(`its ${bytes.length} bytes do not make whole elements of type ${typeName(vector)}.`);
  const letter = isFloating(vector.type) ? 'f' : vector.type.startsWith('u') ? 'u' : 'i';
  return writeNpy(`<${letter}${each}`, [bytes.length / (each * lanes), lanes], bytes);
}
