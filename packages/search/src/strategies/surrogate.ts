import type { Point } from '@tunefarm/space';
import { Shortlist, scout } from '../model/shortlist.ts';
import { SurrogateModel } from '../model/surrogate-model.ts';
import { singleMoves } from '../moves.ts';
import { createSource, type Source } from '../transfer/source.ts';
import { guidedTrials, trustIn } from '../transfer/trust.ts';
import type { Strategy, Task } from './types.ts';

/** One choice: how much uncertainty attracts, and the points to choose among before the whole space. */
interface Turn {
  boldness: number;
  preferred: Point[];
}

export const surrogate: Strategy = {
  description:
    'Models speed and failure from the trials and priors, and times the config that promises most.',
  sharing: 'even',
  usesPriors: true,
  triesPresets: true,
  begin(task) {
    const { history, random, priors } = task;
    const sourceOfPrior = priors.map((prior) => createSource(prior, history.space));
    const sources = sourceOfPrior.filter((source) => source !== undefined);
    const model = new SurrogateModel(history, sources);
    let guidedUntil = 0;
    let runnersUp: Point[] = [];
    return {
      propose() {
        const { guides } = trustIn(sources, history);
        const isGuided = guides.length > 0 && history.askedCount < guidedTrials;
        if (isGuided) guidedUntil = history.askedCount + 1;
        const { boldness, preferred } = isGuided ? guidedTurn(task, guides) : ownTurn(task, guidedUntil);
        const shortlist = new Shortlist(history, model.worth(boldness));
        shortlist.offer(preferred);
        if (shortlist.points.length > 0) return shortlist.points[0];
        shortlist.offer([...runnersUp, ...guides.flatMap(({ leaders }) => leaders)]);
        scout(shortlist, history, random);
        runnersUp = shortlist.points;
        return runnersUp[0];
      },
      priorWeights() {
        const weights = model.sourceWeights();
        return sourceOfPrior.map((source) => (source ? weights.get(source)! : 0));
      },
    };
  },
};

const firstGuidedStep = 7;
const guidedStepShare = 0.75;

/** The best here is seldom a source's best, but often a step or two from one of its good configs. */
function guidedTurn(task: Task, sources: readonly Source[]): Turn {
  const asked = task.history.askedCount;
  const untried = sources.map(({ champion }) => champion).filter((point) => !task.history.wasAsked(point));
  if (untried.length > 0 && (asked < 2 || asked % 3 === 0)) return { boldness: 1, preferred: untried };
  const isStep = asked >= firstGuidedStep && task.random() < guidedStepShare;
  return { boldness: 1, preferred: isStep ? freshStepsFromBest(task) : [] };
}

/**
 * At most two steps in each parameter. A source makes the model sure that most steps lose,
 * so it would otherwise try every value of a parameter that does nothing.
 */
function freshStepsFromBest(task: Task): Point[] {
  const { results, ranking } = task.history;
  const changes = (point: Point) =>
    [...point.keys()].filter((at) => point[at] !== ranking[0]?.point[at]).join();
  const tried = [...results.map(({ point }) => point), ...task.history.pending()].map(changes);
  return stepsFromBest(task).filter((step) => {
    const change = changes(step);
    return tried.indexOf(change) === tried.lastIndexOf(change);
  });
}

const openingTrials = 8;
const openingChoices = 10;
/** With no budget to pace itself by, the search goes from bold to careful in rounds of this many trials. */
const roundLength = 50;

/** Opens at random, explores while there is time to follow up, and ends by polishing the best. */
function ownTurn(task: Task, since: number): Turn {
  const { history, random } = task;
  const asked = history.askedCount;
  const spent = task.spent() ?? (asked % roundLength) / roundLength;
  const boldness = 2 - 0.8 * spent;
  if (asked < since + openingTrials) {
    return {
      boldness,
      preferred: Array.from({ length: openingChoices }, () => history.sampleUnasked(random)),
    };
  }
  return { boldness, preferred: spent > 0.8 && asked % 2 === 1 ? stepsFromBest(task) : [] };
}

function stepsFromBest({ history, random }: Task): Point[] {
  const best = history.ranking[0];
  return best ? singleMoves(history.space, best.point, random) : [];
}
