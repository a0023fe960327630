import type { Config, Space } from '@tunefarm/space';

export interface Candidate {
  family: string;
  config: Config;
}

/** What one family did elsewhere: on another device model, size or driver. */
export interface Prior {
  name: string;
  /** A failed config has no time. Configs need not lie in the space that is being searched. */
  observations: { config: Config; timeMs: number | null }[];
  /** Where the observations are a model's: its time for any config. */
  predict?(config: Config): number;
}

export interface FamilySpace {
  family: string;
  space: Space;
  /** A valid config that is tried first. */
  start?: Config;
  /** Tried next, where they are valid, by strategies that learn. */
  presets?: Config[];
  priors?: Prior[];
  /** The family's time model. */
  predict?(config: Config): number;
}

export interface SearchOptions {
  strategy: string;
  seed: number;
  families: FamilySpace[];
  /** The number of trials, where it is known. A strategy may pace itself by it; it does not enforce it. */
  budget?: number;
}

export interface SourceWeight {
  family: string;
  name: string;
  /** From 0, ignored, to 1. */
  weight: number;
}

/** Results may come late, in any order, or never. */
export interface Search {
  /** Candidates that were never asked before. Fewer than `count` only when nothing is left to try. */
  ask(count: number): Candidate[];
  /** Records an ask that was made elsewhere or before a restart. */
  assume(candidate: Candidate): void;
  /** A failed trial has no time. */
  tell(candidate: Candidate, timeMs: number | null): void;
  /** How far each prior is trusted now. Empty for a strategy that uses none. */
  sources(): SourceWeight[];
}
