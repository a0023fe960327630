import { type ElementType, elementBytes, isFloating } from '@tunefarm/plan';

export type Space = 'global' | 'local' | 'constant' | 'private';

export interface NumberType {
  kind: 'number';
  element: ElementType;
  lanes: number;
  /** Declared as `size_t` or one of its kin. */
  isSize?: boolean;
}

export interface PointerType {
  kind: 'pointer';
  to: Type;
  /** Absent where the source names none. */
  space?: Space;
  /** Of an array; NaN where it is not known. */
  length?: number;
}

export type Type =
  | NumberType
  | PointerType
  | { kind: 'struct'; fields: Map<string, Type>; bytes: number }
  | { kind: 'unknown' };

export const unknownType: Type = { kind: 'unknown' };
export const numberType = (element: ElementType, lanes = 1): NumberType => ({
  kind: 'number',
  element,
  lanes,
});
export const intType = numberType('int');
export const sizeType: Type = { ...numberType('ulong'), isSize: true };

/** From a name such as `float4` or `size_t`. */
export function builtInType(name: string): Type | undefined {
  if (/^(size|ptrdiff|u?intptr)_t$/.test(name)) return sizeType;
  if (name === 'bool') return numberType('uchar');
  const [, element = '', lanes = '1'] = /^(?:atomic_)?([a-z]+)(2|3|4|8|16)?$/.exec(name) ?? [];
  return Object.hasOwn(elementBytes, element) ? numberType(element as ElementType, Number(lanes)) : undefined;
}

export const isInteger = (type: Type): type is NumberType =>
  type.kind === 'number' && !isFloating(type.element);
export const isReal = (type: Type) => type.kind === 'number' && isFloating(type.element);
export const lanesOf = (type: Type) => (type.kind === 'number' ? type.lanes : 1);
export const isScalar = (type: Type) => type.kind === 'number' && type.lanes === 1;
export const isArray = (type: Type) => type.kind === 'pointer' && type.length !== undefined;
export const withLanes = (type: Type, lanes: number): Type =>
  type.kind === 'number' ? { ...type, lanes } : type;

/** NaN where it is not known. */
export function bytesOf(type: Type): number {
  if (type.kind === 'number') return elementBytes[type.element] * (type.lanes === 3 ? 4 : type.lanes);
  if (type.kind === 'pointer') return type.length === undefined ? 8 : type.length * bytesOf(type.to);
  return type.kind === 'struct' ? type.bytes : Number.NaN;
}

/** By C's usual conversions; a vector wins over a scalar. */
export function commonType(a: Type, b: Type): Type {
  if (a.kind !== 'number' || b.kind !== 'number') return a.kind === 'pointer' ? a : unknownType;
  if (a.lanes > 1 || b.lanes > 1) return a.lanes > 1 ? a : b;
  const rank = (type: NumberType) => bytesOf(type) + (isReal(type) ? 8 : 0);
  return [a, b].reduce((widest, type) => (rank(type) > rank(widest) ? type : widest), intType);
}

/** Of a struct's field, or of a vector's lanes such as `.xy`, `.s0` and `.lo`. */
export function fieldType(type: Type, field: string): Type {
  if (type.kind === 'struct') return type.fields.get(field) ?? unknownType;
  if (/^(lo|hi|even|odd)$/.test(field)) return withLanes(type, Math.ceil(lanesOf(type) / 2));
  return withLanes(type, field.replace(/^s/i, '').length);
}
