import { type Code, loop, repeat } from '../writer/code.ts';
import type { Dialect } from '../writer/dialect.ts';
import { type Index, plus, times } from '../writer/indices.ts';
import type { Operand } from './operand.ts';
import type { Place } from './tiling.ts';

/** A vector of `count` steps of a scalar value. `step` is a multiple of `count`. */
export function readSteps(dialect: Dialect, operand: Operand, place: Place, step: Index, count: number) {
  if (count > 1 && operand.readSteps) return operand.readSteps(place, step, count);
  return dialect.vector(repeat(count, (lane) => operand.read(place, plus(step, lane))));
}

/** The last of `steps` steps, which do not fill a vector of `count`, and then zeros. */
export function readLastSteps(
  dialect: Dialect,
  operand: Operand,
  place: Place,
  steps: number,
  count: number,
) {
  const first = steps - (steps % count);
  return dialect.vector(
    repeat(count, (lane) => (first + lane < steps ? operand.read(place, first + lane) : dialect.zero(1))),
  );
}

/** A pass of the main loop, which takes `size` steps from `k` on. */
export interface Pass {
  size: number;
  body: () => Code;
}

/**
 * A loop for each kind of pass, the longest first, as far as it fits into `steps`. Where `split` items
 * share the reduction, they take turns, and each knows its `part`.
 */
export function passLoops(steps: number, passes: Pass[], split = 1): Code {
  let done = 0;
  return passes.map(({ size, body }) => {
    const from = done;
    done += Math.floor((steps - from) / size) * size;
    if (done === from) return false;
    const first = plus(split > 1 ? times('part', size) : 0, from);
    return loop('k', { from: first, to: done, by: split * size }, body());
  });
}
