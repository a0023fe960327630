import { type Code, repeat } from '../writer/code.ts';
import type { Dialect } from '../writer/dialect.ts';
import { type Index, plus } from '../writer/indices.ts';
import { indexIn, type Tensor } from '../writer/tensor.ts';

/** A transform works on `width` neighbours along an axis at once. The width divides the axis. */
export interface Lanes<Axis extends string = string> {
  axis: Axis;
  width: number;
}

/** The widest vector, of up to `most` lanes, that divides all the sizes. */
export function widestVector(most: number, ...sizes: number[]): number {
  return [16, 8, 4, 2].find((width) => width <= most && sizes.every((size) => size % width === 0)) ?? 1;
}

type At<Axis extends string> = Partial<Record<Axis, Index>>;

/** Gathers the lanes where the layout does not keep them together. */
export function loadLanes<Axis extends string>(
  dialect: Dialect,
  tensor: Tensor<Axis>,
  at: At<Axis>,
  { axis, width }: Lanes<NoInfer<Axis>>,
): string {
  const [index, stride] = [indexIn(tensor, at), tensor.strides[axis]];
  if (stride === 1) return dialect.load(tensor.buffer, index, width);
  return dialect.vector(repeat(width, (lane) => dialect.load(tensor.buffer, plus(index, lane * stride), 1)));
}

/** `value` is a name. */
export function storeLanes<Axis extends string>(
  dialect: Dialect,
  tensor: Tensor<Axis>,
  at: At<Axis>,
  { axis, width }: Lanes<NoInfer<Axis>>,
  value: string,
): Code {
  const [index, stride] = [indexIn(tensor, at), tensor.strides[axis]];
  if (stride === 1 || width === 1) return dialect.store(tensor.buffer, index, width, value);
  return repeat(width, (lane) =>
    dialect.store(tensor.buffer, plus(index, lane * stride), 1, dialect.lane(value, lane)),
  );
}
