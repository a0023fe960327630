import { volumeOf } from '../operations/contraction.ts';
import { type Code, constant } from '../writer/code.ts';
import type { Dialect } from '../writer/dialect.ts';
import { type Index, plus } from '../writer/indices.ts';
import { type Access, loadAt } from './access.ts';
import { type Flat, linesAlong, type Sizes } from './affine.ts';
import type { Operand, PreparedOperand } from './operand.ts';
import type { Outlet } from './outlet.ts';
import { type Packing, packOperand } from './packing.ts';
import type { Result } from './result.ts';
import { type Place, type Side, valuesPerRun } from './tiling.ts';

/** A tensor seen as a matrix: which axes count through its side, and which through the reduction. */
export interface View {
  access: Access;
  positions: Sizes;
  steps: Sizes;
  /** Axes of the reduction that are loops of their own, outside `steps`. Their names are their variables. */
  loops?: Sizes;
}

/**
 * Address-calculation elimination: the divisions that find an item's own positions are done once, ahead of
 * the loop. `declare` gives those that `at` has met.
 */
export function placeFinder(side: Side, positions: Sizes, hoisted = true) {
  const names = new Map<string, string>();
  function hoist(index: Index): string {
    const text = String(index);
    if (!names.has(text)) names.set(text, `${side.name}Start${names.size}`);
    return names.get(text)!;
  }
  return {
    at: ({ position, own }: Place): Flat => ({
      index: position,
      axes: positions,
      ...(own && { run: valuesPerRun(side) }),
      ...(own && hoisted && { hoist }),
    }),
    declare: (): Code => [...names].map(([text, name]) => constant(name, text)),
  };
}

export function viewOperand(dialect: Dialect, side: Side, view: View, hoisted = true): Operand {
  const { access, positions, steps } = view;
  const { at, declare } = placeFinder(side, positions, hoisted);
  return {
    memory: access.buffer,
    stepsAreContiguous: linesAlong(access.address, steps)[0]!.factor === 1,
    declare,
    read: (place, index) => loadAt(dialect, access, [at(place), { index, axes: steps }], side.width),
    readSteps: (place, index, count) => loadAt(dialect, access, [{ index, axes: steps }, at(place)], count),
  };
}

/** Copies a view into panels or an image called `name`. */
export function packView(
  dialect: Dialect,
  side: Side,
  name: string,
  view: View,
  packing: Packing = {},
): PreparedOperand {
  const { loops = {}, steps } = view;
  const all = { ...loops, ...steps };
  const source = viewOperand(dialect, side, { ...view, steps: all });
  const { operand, kernels } = packOperand(
    dialect,
    side,
    { name, operand: source, steps: volumeOf(all), batches: 1 },
    packing,
  );
  let span = volumeOf(all);
  const starts = Object.entries(loops).map(([axis, size]) => {
    span /= size;
    return size === 1 ? 0 : `${axis} * ${span}`;
  });
  const { read, readSteps } = operand;
  return {
    kernels,
    operand: {
      ...operand,
      read: (place, step) => read(place, plus(...starts, step)),
      readSteps: readSteps && ((place, step, count) => readSteps(place, plus(...starts, step), count)),
    },
  };
}

export function prepareView(dialect: Dialect, side: Side, view: View, isPacked: boolean): PreparedOperand {
  return isPacked
    ? packView(dialect, side, view.access.buffer.name, view)
    : { operand: viewOperand(dialect, side, view), kernels: [] };
}

export function viewResult(outlet: Outlet, rows: Sizes, columns: Sizes): Result {
  return {
    reads: [],
    writes: [outlet.memory],
    store(row, column, width, value) {
      const at = [
        { index: column, axes: columns },
        { index: row, axes: rows },
      ];
      return outlet.store(at, width, value);
    },
  };
}
