// What OpenCL's own functions return, and the memory that they touch.
import type { Position } from '../warnings.ts';
import { fetched, load, store } from './memory.ts';
import {
  builtInType,
  bytesOf,
  commonType,
  intType,
  lanesOf,
  numberType,
  sizeType,
  type Type,
  unknownType,
  withLanes,
} from './types.ts';
import {
  addScaled,
  binary,
  constant,
  converted,
  derived,
  known,
  opaque,
  type Spread,
  type Value,
} from './values.ts';
import type { Walk } from './walk.ts';

const queries: [RegExp, Spread][] = [
  [/^get_((global|local)(_linear)?|sub_group_local)_id$/, 'item'],
  [/^get_(sub_)?group_id$/, 'group'],
  [/^get_\w+$/, 'launch'],
];

function query(name: string, [argument]: Value[]): Value | undefined {
  const spread = queries.find(([pattern]) => pattern.test(name))?.[1];
  if (!spread) return undefined;
  if (name.startsWith('get_image_')) return opaque(withLanes(intType, name.endsWith('_dim') ? 2 : 1), spread);
  const axis = argument ? known(argument) : 0;
  const value = opaque(sizeType, spread, axis === undefined ? undefined : `${name}${axis}`);
  return spread === 'item' && axis !== undefined ? { ...value, stride: Number(axis === 0) } : value;
}

function vectorAccess(walk: Walk, at: Position, name: string, values: Value[]): Value | undefined {
  const [, verb, half, lanes = '1'] = /^v(load|store)a?(_half)?(\d+)?(?:_rt[ezpn])?$/.exec(name) ?? [];
  const [index, pointer] = values.slice(-2);
  if (!verb || !index || pointer?.type.kind !== 'pointer') return undefined;
  const type = withLanes(pointer.type.to, Number(lanes));
  const address = addScaled(pointer.type, pointer, index, bytesOf(pointer.type.to) * Number(lanes));
  if (verb === 'store') {
    store(walk, at, address, type, values[0]!);
    return opaque(unknownType, 'constant');
  }
  return converted(load(walk, at, address, type), half ? numberType('float', Number(lanes)) : type);
}

const texelElements = { f: 'float', h: 'half', i: 'int', ui: 'uint' } as const;

function resultType(name: string, values: Value[]): Type {
  const [first = unknownType, second = first] = values.map(({ type }) => type);
  if (/^(dot|(fast_)?(length|distance))$/.test(name)) return withLanes(first, 1);
  if (/^(any|all)$/.test(name)) return intType;
  if (/^(is[a-z]+|signbit|ilogb)$/.test(name)) return withLanes(intType, lanesOf(first));
  if (name.startsWith('shuffle')) return withLanes(first, lanesOf(values.at(-1)?.type ?? first));
  if (/^(ldexp|pown|rootn)$/.test(name) || second.kind !== 'number')
    return first.kind === 'number' ? first : unknownType;
  return commonType(first, second);
}

export function builtInResult(walk: Walk, at: Position, name: string, values: Value[]): Value {
  const simple = query(name, values) ?? vectorAccess(walk, at, name, values);
  if (simple) return simple;
  const [first, second, third = constant(intType, 0)] = values;
  const target = builtInType(/^(?:convert|as)_([a-z\d]+)/.exec(name)?.[1] ?? '');
  if (target && first) return name.startsWith('as_') ? derived(target, values) : converted(first, target);
  if (/^m(ul|ad)24$/.test(name) && first && second) return binary('+', binary('*', first, second), third);
  if (/^(min|max)$/.test(name) && values.length === 2 && values.every((value) => known(value) !== undefined))
    return constant(resultType(name, values), Math[name as 'min' | 'max'](first!.offset, second!.offset));

  const texel = /^read_image(f|h|i|ui)$/.exec(name)?.[1] as keyof typeof texelElements | undefined;
  const type = texel ? numberType(texelElements[texel], 4) : resultType(name, values);
  walk.kernel.instructions += texel ? 1 : lanesOf(type);
  if (texel) return fetched(walk, type, derived(type, values));
  if (/^atom(ic)?_/.test(name)) return { ...opaque(intType, 'data'), depth: walk.depth };
  return derived(type, values);
}
