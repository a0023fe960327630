import { didYouMean, InputError } from '@tunefarm/space';
import { auto } from './auto.ts';
import { exhaustive } from './exhaustive.ts';
import { greedy } from './greedy.ts';
import { random } from './random.ts';
import { shortlist } from './shortlist.ts';
import { surrogate } from './surrogate.ts';
import { tabu } from './tabu.ts';
import type { Strategy } from './types.ts';

export const strategies: ReadonlyMap<string, Strategy> = new Map(
  Object.entries({ auto, exhaustive, random, greedy, tabu, surrogate, shortlist }),
);

export const strategyNames: readonly string[] = [...strategies.keys()];

export function findStrategy(name: string): Strategy {
  const strategy = strategies.get(name);
  if (strategy) return strategy;
  throw new InputError(
    `There is no strategy "${name}".${didYouMean(name, strategyNames)} The strategies are ${strategyNames.join(', ')}.`,
  );
}
