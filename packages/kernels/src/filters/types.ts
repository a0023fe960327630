import type { Config, ElementType, Problem, Role, SpaceDefinition } from '@tunefarm/plan';
import type { Index } from '../writer/indices.ts';
import type { Scope } from '../writer/scope.ts';
import type { Numbers } from './numbers.ts';

export type Picture = { width: number; height: number; storage: 'uchar' | 'float' };

/** One channel of pixels, row by row. */
export interface Plane {
  name: string;
  role: Role;
  type: ElementType;
  width: number;
  height: number;
  /** It is a plane of 8-bit pixels, seen as 32-bit words of four. `width` counts the words. */
  words?: boolean;
}

/** Offsets from the output's pixel along one axis. `from` is at most 0, and `to` is the last. */
export interface Taps {
  from: number;
  to: number;
  step: number;
}

/** What a formula sees. Each value is a vector, with a lane for each of some neighbouring outputs. */
export interface Window {
  scope: Scope;
  numbers: Numbers;
  /** The pixels at an offset. Nothing is read until it is asked for, and nothing twice. */
  at(dx: number, dy: Index): string;
  /** Names a part of the formula, so that an item's other rows can share it. */
  value(hint: string, expression: string): string;
  /** Visits the window's rows, in a loop or one after another. */
  eachRow(visit: (dy: Index) => void): void;
}

/** One sweep of a window over a plane. */
export interface Pass {
  name: string;
  source: Plane;
  /** All of one size. */
  targets: Plane[];
  columns: Taps;
  rows: Taps;
  /** What lies beyond the source: the nearest pixel, or zeros. */
  outside: 'edge' | 'zero';
  /** A value for each target, of its type. */
  formula(window: Window): string[];
}

export type Passes = (Pass | { repeat: number; passes: Pass[] })[];

/** All that sets one filter apart. Its operation and its family both follow from this. */
export interface Filter<P extends Picture & Problem> {
  name: string;
  description: string;
  read(given: Problem): P;
  problems: Record<string, Problem>;
  outputs(problem: P): Plane[];
  /** Absent where the work is not arithmetic. */
  flopsPerPixel?(problem: P): number;
  /** The range of the random input, chosen so that every case of the formula occurs. */
  inputRange(problem: P): { min: number; max: number };
  /** For float storage. With 8 bits every filter is exact. */
  absoluteError(problem: P): number;
  /** Each output at one pixel, in float64. `pixel` takes only coordinates inside the picture. */
  onHost(problem: P, pixel: (x: number, y: number) => number, x: number, y: number): number[];
  /** Fewer where a sample is dear. */
  mostSamples?(problem: P): number;
  /** The side of the square that holds every pass's window. */
  windowSide(problem: P): number;
  /** The largest whole number that the formula meets with 8-bit pixels. It decides which types are exact. */
  largestSum(problem: P): number;
  /** Whether `passes` knows `MATH=words`. */
  takesWords?: boolean;
  /** Its own knobs, beside those that all filters share. The first value of each is the default. */
  knobs(problem: P): SpaceDefinition;
  /** An expression for the bytes of the planes between passes. */
  workspace?(problem: P): string;
  /** As changes to the default config, for a large picture. */
  presets(problem: P): { naive: Config } & Record<string, Config>;
  passes(problem: P, config: Config): Passes;
}
