import { createRandom, type Point } from '@tunefarm/space';
import { History, type Success } from './history.ts';
import { modelAsPrior, rankByModel } from './predictions.ts';
import { nextRival, openingLength, reputations } from './sharing.ts';
import { findStrategy } from './strategies/index.ts';
import type { Candidate, Search, SearchOptions } from './types.ts';

/** A family that fared worse than this elsewhere waits for its share, even for its default config. */
const fairReputation = 0.1;

export function createSearch(options: SearchOptions): Search {
  const strategy = findStrategy(options.strategy);
  const random = createRandom(options.seed);
  const { budget = 0, families } = options;
  const histories = families.map(({ space }) => new History(space));
  const spent = () => {
    const asked = histories.reduce((sum, history) => sum + history.askedCount, 0);
    return asked < budget ? asked / budget : undefined;
  };
  const budgetCoversAll = budget >= families.reduce((sum, { space }) => sum + space.size, 0);
  const even = strategy.sharing === 'even';
  const standings = reputations(families);

  const members = families.map(
    ({ family, space, start, presets = [], predict, priors: given = [] }, index) => {
      const history = histories[index]!;
      const starts = [...(start ? [start] : []), ...(strategy.triesPresets ? presets : [])]
        .map((config) => space.pointOf(config))
        .filter((point): point is Point => point !== undefined && space.contains(point));
      let ranking: Success[] | undefined;
      const predictions = () => {
        ranking ??= predict ? rankByModel(space, predict, options.seed) : [];
        return ranking;
      };
      const priors =
        predict && strategy.usesPriors ? [...given, modelAsPrior(space, predict, predictions())] : given;
      return {
        family,
        history,
        priors,
        starts,
        openingTrials: openingLength(starts.length, families.length, options.budget),
        reputation: standings[index]!,
        proposer: strategy.begin({ history, random, priors, predictions, spent, budgetCoversAll }),
      };
    },
  );
  type Member = (typeof members)[number];
  const nextStart = ({ starts, history }: Member) => starts.find((point) => !history.wasAsked(point));

  /** The first family's default is what a speed-up is counted from, so it never waits. */
  const owesDefault = ({ starts, history, reputation }: Member, index: number) =>
    starts[0] && !history.wasAsked(starts[0]) && (index === 0 || even || reputation >= fairReputation);

  function askOne(): Candidate | undefined {
    const open = members.filter(
      (member) => !member.history.isUsedUp && (nextStart(member) || !member.proposer.isDone?.()),
    );
    const member = members.find(owesDefault) ?? nextRival(open, members, even);
    if (!member) return undefined;
    const point = nextStart(member) ?? member.proposer.propose() ?? member.history.sampleUnasked(random);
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
