import type { PlanBuffer } from '@tunefarm/plan';
import { block, type Code, repeat } from '../writer/code.ts';
import type { Dialect } from '../writer/dialect.ts';
import { type Index, plus, remainder } from '../writer/indices.ts';
import type { Tensor } from '../writer/tensor.ts';
import {
  type Affine,
  affine,
  type Flat,
  linesAlong,
  runsAreAlike,
  type Sizes,
  valueAt,
  valueAtLane,
} from './affine.ts';

/** A coordinate that can leave its tensor: below 0, or from `size` on. */
interface Bound {
  coordinate: Affine;
  below: boolean;
  size?: number;
}

/** A tensor as a kernel's axes see it. Every layout, window, flip and padding is one of these. */
export interface Access {
  buffer: PlanBuffer;
  address: Affine;
  bounds: Bound[];
}

/** `sizes` are those of the kernel's axes. A tensor's axis with no coordinate is the kernel's of that name. */
export function accessOf<Axis extends string>(
  tensor: Tensor<Axis>,
  sizes: Sizes = {},
  coordinates: Partial<Record<Axis, Affine>> = {},
): Access {
  const known: Sizes = { ...tensor.sizes, ...sizes };
  const address = affine({});
  const bounds: Bound[] = [];
  for (const axis of Object.keys(tensor.sizes) as Axis[]) {
    const { factors, offset } = coordinates[axis] ?? affine({ [axis]: 1 });
    const moving = Object.entries(factors).filter(([name]) => known[name]! > 1);
    let [least, most] = [offset, offset];
    address.offset += offset * tensor.strides[axis];
    for (const [name, factor] of moving) {
      address.factors[name] = (address.factors[name] ?? 0) + factor * tensor.strides[axis];
      least += Math.min(0, factor) * (known[name]! - 1);
      most += Math.max(0, factor) * (known[name]! - 1);
    }
    const size = most >= tensor.sizes[axis] ? tensor.sizes[axis] : undefined;
    if (least < 0 || size !== undefined) {
      bounds.push({ coordinate: affine(Object.fromEntries(moving), offset), below: least < 0, size });
    }
  }
  return { buffer: tensor.buffer, address, bounds };
}

function within({ below, size }: Bound, value: Index): string[] {
  return [...(below ? [`${value} >= 0`] : []), ...(size === undefined ? [] : [`${value} < ${size}`])];
}

/** How a vector along the first flat index meets memory. */
interface Lanes {
  /** What must hold for any lane to be inside. */
  conditions: string[];
  /** What must hold besides for the lanes to be neighbours, all inside. Absent where they never are. */
  wholeIf?: string[];
  lanes: { address: Index; conditions: string[] }[];
}

function lanesOf({ address, bounds }: Access, at: Flat[], width: number): Lanes {
  const { index, axes } = at[0]!;
  const lines = (value: Affine) => linesAlong(value, axes);
  const varies = ({ coordinate }: Bound) => width > 1 && lines(coordinate).some(({ factor }) => factor !== 0);
  const varying = bounds.filter(varies);
  const conditions = bounds
    .filter((bound) => !varies(bound))
    .flatMap((bound) => within(bound, valueAt(bound.coordinate, at)));
  const lanes = repeat(width, (lane) => ({
    address: valueAtLane(address, at, width, lane),
    conditions: varying.flatMap((bound) => within(bound, valueAtLane(bound.coordinate, at, width, lane))),
  }));
  if (width === 1) return { conditions, wholeIf: [], lanes };

  // Within the shortest line everything advances evenly, so the first and the last lane speak for all.
  const values = [address, ...varying.map(({ coordinate }) => coordinate)].map(lines);
  const shortest = Math.min(...values.map(([line]) => line!.size));
  if (lines(address)[0]!.factor !== 1 || shortest < width) return { conditions, lanes };
  const mayCross = values.some((each) => !runsAreAlike(each, width));
  const ends = varying.flatMap((bound) => {
    const first = valueAt(bound.coordinate, at);
    const last = plus(first, (width - 1) * lines(bound.coordinate)[0]!.factor);
    return [...within(bound, first), ...within(bound, last)];
  });
  const staysInLine = mayCross ? [`${remainder(index, shortest)} <= ${shortest - width}`] : [];
  return { conditions, wholeIf: [...new Set([...staysInLine, ...ends])], lanes };
}

/** Whether every vector along this index starts at a multiple of its width. */
function isAligned({ address }: Access, { axes }: Flat, width: number): boolean {
  const [first, ...later] = linesAlong(address, axes);
  const across = Object.entries(address.factors).flatMap(([axis, factor]) => (axis in axes ? [] : [factor]));
  const steps = [address.offset, first!.size, ...later.map(({ factor }) => factor), ...across];
  return steps.every((step) => step % width === 0);
}

function choose(conditions: string[], value: string, otherwise: string): string {
  return conditions.length === 0 ? value : `(${conditions.join(' && ')} ? ${value} : ${otherwise})`;
}

function guard(conditions: string[], code: Code): Code {
  return conditions.length === 0 ? code : block(`if (${conditions.join(' && ')})`, code);
}

/** `width` lanes along the first flat index, with `outside` for those that leave the tensor. */
export function loadAt(dialect: Dialect, access: Access, at: Flat[], width: number, outside = 0): string {
  const { conditions, wholeIf, lanes } = lanesOf(access, at, width);
  const filler = dialect.literal(outside);
  const scalars = lanes.map((lane) =>
    choose(lane.conditions, dialect.load(access.buffer, lane.address, 1), filler),
  );
  const gathered = new Set(scalars).size === 1 ? dialect.splat(scalars[0]!, width) : dialect.vector(scalars);
  const whole = dialect.load(access.buffer, lanes[0]!.address, width, isAligned(access, at[0]!, width));
  return choose(
    conditions,
    wholeIf ? choose(wholeIf, whole, gathered) : gathered,
    dialect.splat(filler, width),
  );
}

/** Stores the lanes of the variable `value` that lie inside the tensor. */
export function storeAt(dialect: Dialect, access: Access, at: Flat[], width: number, value: string): Code {
  const { conditions, wholeIf, lanes } = lanesOf(access, at, width);
  const whole = dialect.store(access.buffer, lanes[0]!.address, width, value);
  if (wholeIf?.length === 0) return guard(conditions, whole);
  const scattered = lanes.map((lane, number) =>
    guard(lane.conditions, dialect.store(access.buffer, lane.address, 1, dialect.lane(value, number))),
  );
  return guard(conditions, wholeIf ? [guard(wholeIf, whole), block('else', scattered)] : scattered);
}
