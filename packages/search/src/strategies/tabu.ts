import { pick, randomMove } from '../moves.ts';
import type { Strategy } from './types.ts';

const openingTrials = 10;
const populationSize = 8;
const attempts = 40;
const crossoverShare = 0.3;
const restartShare = 0.1;

/** The population is the fastest configs so far, and every config that was ever asked is tabu. */
export const tabu: Strategy = {
  description: 'Crosses and mutates the fastest configs, and never returns to one that it has tried.',
  sharing: 'even',
  begin: ({ history, random }) => ({
    propose() {
      const { space, ranking } = history;
      if (ranking.length === 0 || history.askedCount < openingTrials || random() < restartShare)
        return undefined;
      const population = ranking.slice(0, populationSize);
      for (let attempt = 0; attempt < attempts; attempt++) {
        const parent = population[Math.floor(random() ** 3 * population.length)]!.point;
        const mate = pick(population, random).point;
        // Moves grow as the near ones turn out to be tabu.
        const changes = 1 + Math.floor(random() * (1.5 + attempt / 10));
        const child =
          random() < crossoverShare
            ? parent.map((value, parameter) => (random() < 0.5 ? value : mate[parameter]!))
            : randomMove(space, parent, changes, random);
        if (child && !history.wasAsked(child) && space.contains(child)) return child;
      }
      return undefined;
    },
  }),
};
