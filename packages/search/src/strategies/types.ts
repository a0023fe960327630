import type { Point, Random } from '@tunefarm/space';
import type { History } from '../history.ts';
import type { Prior } from '../types.ts';

/** All that a strategy knows of one family. The history is kept for it, so a restart loses nothing. */
export interface Task {
  history: History;
  random: Random;
  priors: readonly Prior[];
  /** The share of the budget that all families have asked for, from 0 to 1. Undefined where none is known or left. */
  spent(): number | undefined;
  /** Whether the budget reaches to every config of every family. */
  budgetCoversAll: boolean;
}

export interface Proposer {
  /** A valid point that was never asked. Undefined leaves the choice to chance. The space is not used up. */
  propose(): Point | undefined;
  /** The trust in each of the task's priors, from 0 to 1. */
  priorWeights?(): number[];
}

export interface Strategy {
  description: string;
  /** How several families share the trials. */
  sharing: 'even' | 'by-promise';
  usesPriors?: true;
  begin(task: Task): Proposer;
}
