// What GLSL and CUDA share: vectors of up to 4 lanes, which go to and from memory a lane at a time.
import { InputError, type PlanBuffer, targetTitles } from '@tunefarm/plan';
import { repeat } from './code.ts';
import type { Dialect, Kernel } from './dialect.ts';
import { gridGeometry, idNames } from './grid.ts';
import { type Index, plus } from './indices.ts';

export const widestPortableVector = 4;

type Given = Pick<
  Dialect,
  | 'target'
  | 'precision'
  | 'barrier'
  | 'fullBarrier'
  | 'reals'
  | 'literal'
  | 'splat'
  | 'vector'
  | 'preamble'
  | 'define'
>;

interface Language extends Given {
  loadOne(buffer: PlanBuffer, index: Index): string;
  /** An assignment, without its semicolon. */
  storeOne(buffer: PlanBuffer, index: Index, value: string): string;
  /** One access, at an index that `width` divides. Undefined where the buffer's type has none. */
  loadAligned(buffer: PlanBuffer, index: Index, width: number): string | undefined;
}

export function laneWiseDialect({ loadOne, storeOne, loadAligned, ...given }: Language): Dialect {
  const { target, literal, splat, vector } = given;
  const refuse = (what: string): never => {
    throw new InputError(`A plan for ${targetTitles[target]} cannot have ${what}.`);
  };
  const reals = (width: number) =>
    width > widestPortableVector ? refuse(`vectors of ${width}`) : given.reals(width);
  const lane = (value: string, number: number) => `${value}.${'xyzw'[number]}`;

  const load: Dialect['load'] = (buffer, index, width, isAligned) =>
    (isAligned && width > 1 ? loadAligned(buffer, index, width) : undefined) ??
    vector(repeat(width, (number) => loadOne(buffer, plus(index, number))));

  const store: Dialect['store'] = (buffer, index, width, value) => {
    if (width === 1) return `${storeOne(buffer, index, value)};`;
    const lanes = repeat(
      width,
      (number) => `${storeOne(buffer, plus(index, number), lane('stored', number))};`,
    );
    return `{ const ${reals(width)} stored = ${value}; ${lanes.join(' ')} }`;
  };

  return {
    ...given,
    ...idNames,
    reals,
    lane,
    load,
    store,
    zero: (width) => splat(literal(0), width),
    streaming: { helper: false, store },
    aligned: () => ({ load, store }),
    readTexel: () => refuse('images'),
    writeTexel: () => refuse('images'),
    multiplyAdd: (sum, scalar, value) => `${sum} += ${scalar} * ${value};`,
    dot: (left, right) => `dot(${left}, ${right})`,
    sumLanes: (value, width) =>
      width === 1 ? value : `(${repeat(width, (number) => lane(value, number)).join(' + ')})`,
    geometry: gridGeometry,
  };
}

/** A kernel's buffers, in the order of its arguments. A plan with images has been refused by then. */
export const buffersOf = ({ reads, writes }: Kernel) => [...reads, ...writes] as PlanBuffer[];
