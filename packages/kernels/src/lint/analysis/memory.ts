import type { Position } from '../warnings.ts';
import type { Access } from './facts.ts';
import { isArray, type Type } from './types.ts';
import { derived, isFolded, isPerItem, opaque, type Value } from './values.ts';
import { anyValueOf, assign, remember, siteAt, type Walk } from './walk.ts';

function record(walk: Walk, at: Position, address: Value, type: Type, stored?: Value): Access | undefined {
  const space = address.type.kind === 'pointer' ? address.type.space : undefined;
  if (!space) return undefined;
  const access: Access = { kind: 'access', ...siteAt(walk, at), space, address, type, stored };
  walk.kernel.accesses.push(access);
  if (space !== 'private') walk.kernel.instructions++;
  return access;
}

/** What is read from memory that others can write, or from an image, at a place that `where` gives. */
export function fetched(walk: Walk, type: Type, where: Value): Value {
  const spread = isPerItem(where) ? 'data' : 'group';
  return { ...opaque(type, spread), stride: where.stride === 0 ? 0 : Number.NaN, depth: walk.depth };
}

export function load(walk: Walk, at: Position, address: Value, type: Type): Value {
  // A row of an array of arrays is only an address.
  if (type.kind === 'pointer' && isArray(type) && address.type.kind === 'pointer')
    return { ...address, type: { ...type, space: address.type.space } };
  const origin = record(walk, at, address, type);
  const { base } = address;
  const isTableEntry = base?.elements && origin?.space === 'constant' && isFolded(address);
  if (base && (origin?.space === 'private' || isTableEntry))
    return { ...derived(type, [anyValueOf(walk, base, type), address]), origin };
  return { ...fetched(walk, type, address), origin };
}

export function store(walk: Walk, at: Position, address: Value, type: Type, value: Value): void {
  const { base } = address;
  if (record(walk, at, address, type, value)?.space !== 'private' || !base) return;
  if (isArray(base.type)) remember(walk, base, value);
  else
    assign(
      walk,
      base,
      derived(base.type, [base.value, value, ...walk.guards.map((guard) => guard.condition)]),
    );
}
