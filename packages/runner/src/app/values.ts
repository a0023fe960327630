// Checks what an app gives against the plan, since a driver would take any bytes.
import { type Argument, type ElementType, elementBytes, isFloating } from '@tunefarm/plan';
import type { Memory } from '../driver.ts';
import { elementsOf } from '../host/data.ts';
import type { Values } from './types.ts';

export type ScalarArgument = Extract<Argument, { kind: 'scalar' }>;

/** The start of the array, as much as the memory holds. */
export function bytesFor(name: string, { type, bytes }: Memory, value: Values[string]): Buffer {
  const wanted = elementsOf(type, new Uint8Array(0)).constructor.name;
  const kind = Object.prototype.toString.call(value).slice('[object '.length, -1);
  const alike = { uchar: 'Uint8ClampedArray', half: 'Float16Array' }[type as string];
  if (!ArrayBuffer.isView(value) || (kind !== wanted && kind !== alike)) {
    throw new TypeError(`"${name}" must be a ${wanted}, but is ${kind}.`);
  }
  if (value.byteLength < bytes) {
    const each = elementBytes[type];
    throw new RangeError(`"${name}" has ${value.byteLength / each} elements, but needs ${bytes / each}.`);
  }
  return Buffer.from(value.buffer, value.byteOffset, bytes);
}

function fits(type: ElementType, lane: unknown): boolean {
  if (isFloating(type)) return typeof lane === 'number';
  if (typeof lane !== 'bigint' && !Number.isSafeInteger(lane)) return false;
  const exact = BigInt(lane as number | bigint);
  return (type.startsWith('u') ? BigInt.asUintN : BigInt.asIntN)(8 * elementBytes[type], exact) === exact;
}

/** One number stands for every lane. */
export function lanesFor(
  name: string,
  { type, values }: ScalarArgument,
  value: Values[string],
): ScalarArgument['values'] {
  const given: unknown[] =
    typeof value === 'object' && value ? Array.from(value as ArrayLike<unknown>) : values.map(() => value);
  // A plan stores a vector of three as one of four.
  const lanes = given.length === 3 && values.length === 4 ? [...given, 0] : given;
  if (lanes.length !== values.length || !lanes.every((lane) => fits(type, lane))) {
    throw new TypeError(
      `"${name}" must be a ${type}${values.length > 1 ? values.length : ''}, but is ${String(value).slice(0, 100)}.`,
    );
  }
  return lanes.map((lane) => (typeof lane === 'bigint' ? String(lane) : (lane as number)));
}
