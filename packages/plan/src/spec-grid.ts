// Specs that describe a stencil or a pipeline, as they are stored. The built-in families compute them.
import type { Problem } from './config.ts';
import type { Formula, specFormat } from './spec.ts';

/** Each is far above real use. docs/stencils.md lists them. */
export const gridLimits = { taps: 400, radius: 32, stages: 24, inputs: 16, groupings: 32 } as const;

/** What a point sees past the edge. With `fixed`, points that would look there keep their values instead. */
export const borders = ['fixed', 'edge', 'zero'] as const;
export type Border = (typeof borders)[number];

export interface Tap {
  /** Along x, y and z, as far as the grid has them. */
  offset: number[];
  weight: number;
}

/** A step sets each point to its taps' weighted sum, plus `source` times the right-hand side, plus `constant`. */
export interface Stencil {
  taps: Tap[];
  source: number;
  constant: number;
}

/** Its output grid has its name. */
export type Stage = { name: string } & ({ input: string; taps: Tap[] } | { formula: Formula });

export interface Pipeline {
  inputs: string[];
  /** Of the values that variants are verified with. */
  range: [min: number, max: number];
  /** Each comes after those that it reads. */
  stages: Stage[];
  outputs: string[];
  /** A letter for each stage: the kernels run in the alphabet's order. With none, they are enumerated. */
  groupings: Formula[];
}

export const groupLetter = (index: number) => String.fromCharCode('a'.charCodeAt(0) + index);

export type GridSpec = {
  format: typeof specFormat;
  name: string;
  description: string;
  /** The first gives the defaults. `at` is where each stands in the file. */
  problems: { values: Problem; at: string }[];
  presets: { name: string; values: Problem; at: string }[];
} & ({ grid: 'stencil'; stencil: Stencil } | { grid: 'pipeline'; pipeline: Pipeline });
