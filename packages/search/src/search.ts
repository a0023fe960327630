import { createRandom, type Point } from '@tunefarm/space';
import { History } from './history.ts';
import { nextFamily } from './sharing.ts';
import { findStrategy } from './strategies/index.ts';
import type { Candidate, Search, SearchOptions } from './types.ts';

export function createSearch(options: SearchOptions): Search {
  const strategy = findStrategy(options.strategy);
  const random = createRandom(options.seed);
  const { budget = 0 } = options;
  const histories = options.families.map(({ space }) => new History(space));
  const spent = () => {
    const asked = histories.reduce((sum, history) => sum + history.askedCount, 0);
    return asked < budget ? asked / budget : undefined;
  };
  const totalSize = options.families.reduce((sum, { space }) => sum + space.size, 0);
  const budgetCoversAll = budget >= totalSize;

  const members = options.families.map(({ family, space, start, priors = [] }, index) => {
    const history = histories[index]!;
    const startPoint = start && space.pointOf(start);
    return {
      family,
      history,
      priors,
      start: startPoint && space.contains(startPoint) ? startPoint : undefined,
      proposer: strategy.begin({ history, random, priors, spent, budgetCoversAll }),
    };
  });

  function askOne(): Candidate | undefined {
    const unstarted = members.find(({ history, start }) => start && !history.wasAsked(start));
    const member = unstarted ?? members[nextFamily(histories, strategy.sharing)];
    if (!member) return undefined;
    const point = unstarted?.start ?? member.proposer.propose() ?? member.history.sampleUnasked(random);
    member.history.recordAsk(point);
    return { family: member.family, config: member.history.space.configOf(point) };
  }

  /** A stored trial may lie outside today's spaces, after a family has changed. It is then left out. */
  function locate({ family, config }: Candidate): { history: History; point: Point } | undefined {
    const history = members.find((member) => member.family === family)?.history;
    const point = history?.space.pointOf(config);
    return history && point && history.space.contains(point) ? { history, point } : undefined;
  }

  return {
    ask(count) {
      const candidates: Candidate[] = [];
      while (candidates.length < count) {
        const candidate = askOne();
        if (!candidate) break;
        candidates.push(candidate);
      }
      return candidates;
    },
    assume(candidate) {
      const found = locate(candidate);
      found?.history.recordAsk(found.point);
    },
    tell(candidate, timeMs) {
      const found = locate(candidate);
      found?.history.recordResult(found.point, timeMs);
    },
    sources: () =>
      members.flatMap(({ family, priors, proposer }) =>
        (proposer.priorWeights?.() ?? []).map((weight, index) => ({
          family,
          name: priors[index]!.name,
          weight,
        })),
      ),
  };
}
