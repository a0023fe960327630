import type { Point } from '@tunefarm/space';
import { K } from '../model/knobs.ts';
import { Shortlist, scout } from '../model/shortlist.ts';
import { SurrogateModel } from '../model/surrogate-model.ts';
import { singleMoves } from '../moves.ts';
import { createSource } from '../transfer/source.ts';
import type { Strategy } from './types.ts';

export const surrogate: Strategy = {
  description:
    'Models speed and failure from the trials and priors, and times the config that promises most.',
  sharing: 'even',
  usesPriors: true,
  begin({ history, random, priors, trialsLeft }) {
    const { space } = history;
    const sourceOfPrior = priors.map((prior) => createSource(prior, space));
    const sources = sourceOfPrior.filter((source) => source !== undefined).filter((s) => s.coherence > 0);
    const leaders = sources.flatMap((source) => source.leaders).filter((point) => space.contains(point));
    const model = new SurrogateModel(history, sources);
    let runnersUp: Point[] = [];
    return {
      propose() {
        const isOpening = sources.length === 0 && history.askedCount < K.opening;
        if (isOpening && !K.openAlign) return undefined;
        const shortlist = new Shortlist(history, model.worth(K.sdScale));
        if (isOpening) {
          shortlist.offer(Array.from({ length: K.openAlign }, () => history.sampleUnasked(random)));
          return shortlist.points[0];
        }
        if (
          history.ranking[0] &&
          ((K.localEvery && history.askedCount > 15 && history.askedCount % K.localEvery === 0) ||
            trialsLeft() <= K.late)
        ) {
          for (const r of history.ranking.slice(0, 3)) {
            shortlist.offer(singleMoves(space, r.point, random));
            if (shortlist.points[0]) return shortlist.points[0];
          }
        }
        shortlist.offer([...runnersUp, ...leaders]);
        scout(shortlist, history, random);
        runnersUp = shortlist.points;
        return runnersUp[0];
      },
      priorWeights() {
        const weights = model.sourceWeights();
        return sourceOfPrior.map((source) => (source && weights[sources.indexOf(source)]) ?? 0);
      },
    };
  },
};
