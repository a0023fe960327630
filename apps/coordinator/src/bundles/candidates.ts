// Which plans a bundle carries for one problem, and how each does on each device model.
import { deviceDistance, matches, type Result, rankVariants } from '@tunefarm/bundle/writing';
import { findReusable, listFastest, type Queries, type TrialRow } from '@tunefarm/db';
import type { Cell } from './selection.ts';

/** A trial that passed, and the cell that it is from. */
export interface Candidate {
  trial: TrialRow;
  cell: Cell;
}

/** Of each model's trials, this many of the fastest are weighed as compromises. */
const fastestWeighed = 1000;

const corrected = (trial: TrialRow) => trial.timeMs! / trial.drift;

/** Only the winner has 1: a trial that seems faster was not raced against it, or lost that race. */
function slowdownOf({ finalists }: Cell, trial: TrialRow): number {
  const winner = finalists[0]!;
  if (trial.planHash === winner.trial.planHash) return 1;
  const raced = finalists.find((finalist) => finalist.trial.planHash === trial.planHash);
  const ratio = raced?.ratio ?? corrected(trial) / corrected(winner.trial);
  return Math.max(1.001, Number(ratio.toPrecision(4)));
}

/** The sets of models that lookup may fall back on. */
function groupsOf(cells: Cell[]): Cell[][] {
  const groups = cells.flatMap(({ search }) => {
    const distances = cells.map((other) => deviceDistance(search.model.info, other.search.model.info));
    return matches.map((_, reach) => cells.filter((_cell, index) => distances[index]! <= reach));
  });
  const named = groups.map((group) => [group.map(({ search }) => search.modelId).join(), group] as const);
  return [...new Map(named).values()].filter((group) => group.length > 1);
}

/** For each group, the plan with the best worst case among those that all its models have run. It may have won nowhere. */
async function compromises(db: Queries, cells: Cell[]): Promise<Candidate[]> {
  const fastest = new Map<Cell, Map<string, TrialRow>>();
  for (const cell of cells.length > 1 ? cells : []) {
    const trials = await listFastest(db, cell.search.id, 'corrected', fastestWeighed);
    fastest.set(cell, new Map(trials.toReversed().map((trial) => [trial.planHash!, trial])));
  }
  return groupsOf(cells).flatMap((group) => {
    const trialsOf = (cell: Cell) => fastest.get(cell)!;
    const cell = group[0]!;
    const shared = [...trialsOf(cell).keys()]
      .filter((hash) => group.every((each) => trialsOf(each).has(hash)))
      .sort();
    const [best] = rankVariants(
      group.map((each) => ({ slowdowns: shared.map((hash) => slowdownOf(each, trialsOf(each).get(hash)!)) })),
    );
    return best === undefined ? [] : [{ cell, trial: trialsOf(cell).get(shared[best]!)! }];
  });
}

/** The winners; the compromises; and the default configs, which ask little of a device. Each plan once. */
export async function chooseCandidates(db: Queries, cells: Cell[]): Promise<Candidate[]> {
  const winners = cells.map((cell) => ({ cell, trial: cell.finalists[0]!.trial }));
  const defaults = cells.flatMap((cell) =>
    cell.finalists.filter(({ isDefault }) => isDefault).map(({ trial }) => ({ cell, trial })),
  );
  const all = [...winners, ...(await compromises(db, cells)), ...defaults];
  return all.filter(
    ({ trial }, index) => all.findIndex((other) => other.trial.planHash === trial.planHash) === index,
  );
}

/** From any sweep that ran those plans on the cell's model with the same workload. */
export async function readSlowdowns(
  db: Queries,
  cell: Cell,
  candidates: Candidate[],
): Promise<Result['slowdowns']> {
  const hashes = candidates.map(({ trial }) => trial.planHash!);
  const trials = await findReusable(db, cell.search, hashes);
  return hashes.map((hash) => {
    const trial = trials.get(hash);
    if (!trial?.outcome) return null;
    return trial.outcome === 'ok' ? slowdownOf(cell, trial) : 'failed';
  });
}
