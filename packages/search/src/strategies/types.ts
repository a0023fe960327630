import type { Point, Random } from '@tunefarm/space';
import type { History, Success } from '../history.ts';
import type { Prior } from '../types.ts';

/** All that a strategy knows of one family. The history is kept for it, so a restart loses nothing. */
export interface Task {
  history: History;
  random: Random;
  priors: readonly Prior[];
  /** What the family's time model makes of the space, the fastest first. Empty where it has none. */
  predictions(): Success[];
  /** The share of the budget that all families have asked for, from 0 to 1. Undefined where none is known or left. */
  spent(): number | undefined;
  /** Whether the budget reaches to every config of every family. */
  budgetCoversAll: boolean;
}

export interface Proposer {
  /** A valid point that was never asked. Undefined leaves the choice to chance. The space is not used up. */
  propose(): Point | undefined;
  /** Whether it wants no more trials, though the space has some left. */
  isDone?(): boolean;
  /** The trust in each of the task's priors, from 0 to 1. */
  priorWeights?(): number[];
}

export interface Strategy {
  description: string;
  /** How several families share the trials. */
  sharing: 'even' | 'by-promise';
  usesPriors?: true;
  triesPresets?: true;
  /** It has no use for a family without a time model. */
  needsModel?: true;
  begin(task: Task): Proposer;
}
