import { type Index, plus, quotient, remainder, split, times } from '../writer/indices.ts';

/** The sizes of named axes, the slowest first. */
export type Sizes = Record<string, number>;

/** An address or a coordinate that is linear in named axes. */
export interface Affine {
  factors: Record<string, number>;
  offset: number;
}

export const affine = (factors: Affine['factors'], offset = 0): Affine => ({ factors, offset });

/** One index that counts through several axes. */
export interface Flat {
  index: Index;
  axes: Sizes;
  /** Says that the index's constant part counts within a run of this length, which its base starts. */
  run?: number;
  /** Gives a name to an expression that does not change in the loop. */
  hoist?: (index: Index) => Index;
}

/** Neighbouring axes along which a value advances evenly. */
export interface Line {
  size: number;
  factor: number;
}

/** The fastest line first. Axes are merged where they can be, because each further line costs a division. */
export function linesAlong({ factors }: Affine, axes: Sizes): Line[] {
  const lines: Line[] = [];
  for (const [axis, size] of Object.entries(axes).reverse()) {
    if (size === 1) continue;
    const factor = factors[axis] ?? 0;
    const last = lines.at(-1);
    if (last && factor === last.factor * last.size) last.size *= size;
    else lines.push({ size, factor });
  }
  return lines.length > 0 ? lines : [{ size: 1, factor: 0 }];
}

/** Whether all runs of this length have one pattern: none reaches over the end of a line at a place of its own. */
export function runsAreAlike(lines: Line[], run: number): boolean {
  let span = 1;
  return lines.slice(0, -1).every(({ size }) => {
    span *= size;
    return span % run === 0 || run % span === 0;
  });
}

function termOf(lines: Line[], index: Index): Index {
  let span = 1;
  const terms = lines.map(({ size, factor }, line) => {
    const steps = quotient(index, span);
    span *= size;
    return factor === 0 ? 0 : times(line === lines.length - 1 ? steps : remainder(steps, size), factor);
  });
  return plus(...terms.reverse());
}

function flatTerm(value: Affine, { index, axes, run = 1, hoist }: Flat): Index {
  const lines = linesAlong(value, axes);
  if (lines.length === 1) return termOf(lines, index);
  const { base = 0, offset } = split(index);
  const named = (term: Index) => (hoist && typeof term !== 'number' ? hoist(term) : term);
  if (run > 1 && runsAreAlike(lines, run)) return plus(named(termOf(lines, base)), termOf(lines, offset));
  return named(termOf(lines, index));
}

/** An axis that no flat index covers is a variable of the kernel. */
export function valueAt(value: Affine, at: Flat[]): Index {
  const variables = Object.entries(value.factors).filter(([axis]) => !at.some(({ axes }) => axis in axes));
  return plus(
    ...at.map((flat) => flatTerm(value, flat)),
    ...variables.map(([axis, factor]) => times(axis, factor)),
    value.offset,
  );
}

/** The value at each lane of a vector that runs along the first flat index. */
export function valueAtLane(value: Affine, [along, ...others]: Flat[], width: number, lane: number): Index {
  const lines = linesAlong(value, along!.axes);
  if (lane === 0 || runsAreAlike(lines, width)) {
    return plus(valueAt(value, [along!, ...others]), termOf(lines, lane));
  }
  return valueAt(value, [{ ...along!, index: plus(along!.index, lane), run: 1 }, ...others]);
}
