// Vulkan checks no arguments, and a driver crashes on wrong ones. So what a shader takes is read from its SPIR-V.
import { type ElementType, elementBytes } from '@tunefarm/plan';
import { UnfitError } from '../driver.ts';

export interface Scalar {
  type: ElementType;
  lanes: number;
  offset: number;
}

export interface Reflection {
  entry: string;
  groupSize: number[];
  capabilities: number[];
  /** They are the bindings from 0 on, in set 0. */
  buffers: number;
  scalars: Scalar[];
  sharedBytes: number;
  /** It asks how long a buffer is. */
  measuresBuffers: boolean;
}

const magic = 0x07230203;
const op = {
  entryPoint: 15,
  executionMode: 16,
  capability: 17,
  int: 21,
  float: 22,
  vector: 23,
  matrix: 24,
  array: 28,
  struct: 30,
  pointer: 32,
  constant: 43,
  specConstant: 50,
  variable: 59,
  arrayLength: 68,
  decorate: 71,
  memberDecorate: 72,
};
const storage = { uniformConstant: 0, uniform: 2, workgroup: 4, pushConstant: 9, buffer: 12 };
const decorations = { binding: 33, set: 34, offset: 35 };
const [computeModel, localSizeMode] = [5, 17];

/** An instruction's operands, by its opcode. */
function instructionsOf(code: Buffer): Map<number, number[][]> {
  const damaged = new UnfitError('The program is not whole SPIR-V');
  if (code.length < 20 || code.length % 4 !== 0 || code.readUInt32LE(0) !== magic) throw damaged;
  const wanted = new Map(Object.values(op).map((opcode): [number, number[][]] => [opcode, []]));
  for (let at = 20; at < code.length; ) {
    const length = code.readUInt16LE(at + 2);
    if (length === 0 || at + 4 * length > code.length) throw damaged;
    wanted
      .get(code.readUInt16LE(at))
      ?.push(Array.from({ length: length - 1 }, (_, word) => code.readUInt32LE(at + 4 + 4 * word)));
    at += 4 * length;
  }
  return wanted;
}

/** The offset of each scalar in a block of push constants, as GLSL lays it out, and where the last ends. */
export function layOut(scalars: Omit<Scalar, 'offset'>[]): { offsets: number[]; bytes: number } {
  let end = 0;
  const offsets = scalars.map(({ type, lanes }) => {
    const bytes = elementBytes[type] * lanes;
    const offset = Math.ceil(end / bytes) * bytes;
    end = offset + bytes;
    return offset;
  });
  return { offsets, bytes: Math.ceil(end / 4) * 4 };
}

/** Throws an UnfitError for a shader that a plan's arguments cannot feed. */
export function reflect(code: Buffer): Reflection {
  const instructions = instructionsOf(code);
  const all = (opcode: number) => instructions.get(opcode)!;
  const declared = (opcode: number, id: number | undefined) =>
    all(opcode)
      .find(([own]) => own === id)
      ?.slice(1);
  const decoration = (id: number, kind: number) =>
    all(op.decorate).find(([target, own]) => target === id && own === kind)?.[2];
  const variablesIn = (...classes: number[]) =>
    all(op.variable)
      .filter((variable) => classes.includes(variable[2]!))
      .map(([pointer, id]) => ({ id: id!, type: declared(op.pointer, pointer)?.[1] }));

  function elementType(id: number | undefined): ElementType | undefined {
    const [floatBits] = declared(op.float, id) ?? [];
    if (floatBits) return ({ 16: 'half', 32: 'float', 64: 'double' } as const)[floatBits];
    const [bits = 0, isSigned] = declared(op.int, id) ?? [];
    const signed = ({ 8: 'char', 16: 'short', 32: 'int', 64: 'long' } as const)[bits];
    return signed && (isSigned ? signed : `u${signed}`);
  }

  function bytesOf(id: number | undefined): number {
    const [part, count] = declared(op.vector, id) ?? declared(op.matrix, id) ?? [];
    if (count) return bytesOf(part) * (count === 3 ? 4 : count);
    const [element, lengthId] = declared(op.array, id) ?? [];
    const length = [...all(op.constant), ...all(op.specConstant)].find(([, own]) => own === lengthId)?.[2];
    if (element) return bytesOf(element) * (length ?? 1);
    const members = declared(op.struct, id);
    return members
      ? members.reduce((sum, member) => sum + bytesOf(member), 0)
      : elementBytes[elementType(id) ?? 'int'];
  }

  function readScalars(block: number | undefined): Scalar[] {
    const scalars = (declared(op.struct, block) ?? []).map((member, index): Scalar => {
      const [element = member, lanes = 1] = declared(op.vector, member) ?? [];
      const type = elementType(element);
      if (!type || lanes === 3)
        throw new UnfitError(`Push constant ${index + 1} must be a number, or a vector of 2 or 4`);
      const offset = all(op.memberDecorate).find(
        ([target, own, kind]) => target === block && own === index && kind === decorations.offset,
      )?.[3];
      return { type, lanes, offset: offset ?? 0 };
    });
    const { offsets } = layOut(scalars);
    const moved = scalars.findIndex(({ offset }, index) => offset !== offsets[index]);
    if (moved >= 0) throw new UnfitError(`Push constant ${moved + 1} must not have an offset of its own`);
    return scalars;
  }

  const [, entryId, ...nameWords] = all(op.entryPoint).find(([model]) => model === computeModel) ?? [];
  if (entryId === undefined) throw new UnfitError('The program is no compute shader');
  if (variablesIn(storage.uniformConstant, storage.uniform).length > 0)
    throw new UnfitError(
      'A shader may take only storage buffers and push constants: no uniform blocks, images or samplers',
    );
  const buffers = variablesIn(storage.buffer);
  const bindings = new Set(buffers.map(({ id }) => decoration(id, decorations.binding) ?? 0));
  const isStray = ({ id, type }: (typeof buffers)[number]) =>
    decoration(id, decorations.set) || !declared(op.struct, type);
  if (buffers.some(isStray) || [...bindings].some((binding) => binding >= bindings.size))
    throw new UnfitError(
      'The buffers must be single blocks in set 0, with bindings that count from 0 without a gap',
    );
  return {
    entry: Buffer.from(Uint32Array.from(nameWords).buffer).toString().split('\0')[0]!,
    groupSize: all(op.executionMode)
      .find(([id, mode]) => id === entryId && mode === localSizeMode)
      ?.slice(2) ?? [1, 1, 1],
    capabilities: all(op.capability).flat(),
    buffers: bindings.size,
    scalars: readScalars(variablesIn(storage.pushConstant)[0]?.type),
    sharedBytes: variablesIn(storage.workgroup).reduce((sum, { type }) => sum + bytesOf(type), 0),
    measuresBuffers: all(op.arrayLength).length > 0,
  };
}
