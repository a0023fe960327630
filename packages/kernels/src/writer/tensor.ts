import type { ElementType, PlanBuffer, Role } from '@tunefarm/plan';
import { type Index, plus, times } from './indices.ts';

/** A buffer seen as a dense array with named axes. */
export interface Tensor<Axis extends string = string> {
  buffer: PlanBuffer;
  sizes: Record<Axis, number>;
  strides: Record<Axis, number>;
}

/** `sizes` lists the axes from the slowest to the fastest. */
export function tensor<Axis extends string>(
  name: string,
  role: Role,
  type: ElementType,
  sizes: Record<Axis, number>,
): Tensor<Axis> {
  const strides = { ...sizes };
  let length = 1;
  for (const axis of (Object.keys(sizes) as Axis[]).reverse()) {
    strides[axis] = length;
    length *= sizes[axis];
  }
  return { buffer: { name, role, type, length }, sizes, strides };
}

/** An axis that is left out is at 0. */
export function indexIn<Axis extends string>(
  { sizes, strides }: Tensor<Axis>,
  at: Partial<Record<Axis, Index>>,
): Index {
  const axes = (Object.keys(sizes) as Axis[]).filter((axis) => sizes[axis] > 1);
  return plus(...axes.map((axis) => times(at[axis] ?? 0, strides[axis])));
}
