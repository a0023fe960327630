import {
  countOutcomes,
  listFailures,
  listFastest,
  listResults,
  type Progress,
  type Queries,
  readWorkloads,
  type SearchRow,
} from '@tunefarm/db';
import { countValid } from '@tunefarm/plan';
import { hashJson } from '@tunefarm/plan/hash';
import { progressHasStopped } from '@tunefarm/search';
import { costOf } from './objective.ts';

/** So many variants that are wrong in the same place, with none right, point at the reference. */
const sameMistakeLimit = 8;
/** Variants that are each wrong in their own way may only lack a constraint, so they get longer. */
const anyMistakeLimit = 32;

const referenceAtFault =
  'The reference may be at fault: check it and the tolerance, or add the constraint that these configs break.';

const suspectsReference = ({ results, wrong }: Pick<Progress, 'results' | 'wrong'>) =>
  wrong >= sameMistakeLimit && results <= 4 * anyMistakeLimit;

/** False where `whyStop` is sure to find nothing, which spares most reports its queries. */
export function mayStop(progress: Progress): boolean {
  const { state, results, target, deadlineAt, budget } = progress;
  const isOverdue = deadlineAt !== null && deadlineAt.getTime() <= Date.now();
  const mayLosePatience = budget.patience !== undefined && results > budget.patience;
  return (
    state !== 'searching' || results >= target || isOverdue || mayLosePatience || suspectsReference(progress)
  );
}

/** Why a search should ask for nothing more; null when it should go on. */
export async function whyStop(db: Queries, search: SearchRow): Promise<string | null> {
  const { budget, configs, strategy } = search.sweep.settings;
  if (search.results >= search.target && !search.opening) {
    if (configs) return 'The chosen configs were tried.';
    if (search.target === budget.trials) return 'The budget of trials is used up.';
    if (search.target >= countValid(search.spaces)) return 'Every valid config was tried.';
    return strategy === 'shortlist'
      ? "The time model's shortlist was tried."
      : 'Its share of the budget is used up.';
  }
  if (search.sweep.state === 'running' && search.deadlineAt && search.deadlineAt.getTime() <= Date.now()) {
    return 'The budget of time is used up.';
  }
  if (budget.patience !== undefined && search.results > budget.patience) {
    const times = (await listResults(db, search.id)).map((trial) => costOf(search, trial));
    if (progressHasStopped(times, budget.patience)) return `No progress in ${budget.patience} trials.`;
  }
  if (await everyVariantIsWrong(db, search)) {
    return `Stopped early, because every variant disagrees with the reference. ${referenceAtFault}`;
  }
  return null;
}

async function everyVariantIsWrong(db: Queries, search: SearchRow): Promise<boolean> {
  if (!suspectsReference(search) || !(await noneButReferencePassed(db, search))) return false;
  if (search.wrong >= anyMistakeLimit) return true;
  const failures = await listFailures(db, search.id, { outcome: 'wrong-result', limit: anyMistakeLimit });
  const places = failures.map((failure) =>
    failure.outcome === 'wrong-result' ? `${failure.mismatch?.buffer}[${failure.mismatch?.index}]` : '',
  );
  return new Set(places).size === 1;
}

// A reference that is one of the configs always agrees with itself.
async function noneButReferencePassed(db: Queries, search: SearchRow): Promise<boolean> {
  const { reference } = (await readWorkloads(db, [search.id]))[0]!.workload;
  const referenceHash = reference?.kind === 'plan' ? hashJson(reference.plan) : null;
  const passed = await listFastest(db, search.id, 'time', 4 * anyMistakeLimit);
  return passed.every((trial) => trial.planHash === referenceHash);
}

export async function whyNoWinner(db: Queries, search: SearchRow): Promise<string> {
  const counts = (await countOutcomes(db, [search.id])).get(search.id)!;
  const tally = Object.entries(counts).map(([outcome, count]) => `${count} ${outcome}`);
  if (tally.length === 0) return `No trial finished. ${search.message}`;
  const outcome = counts['wrong-result'] ? 'wrong-result' : undefined;
  const [first] = await listFailures(db, search.id, { outcome, limit: 1 });
  const example = first && first.outcome !== 'ok' ? ` The first: ${first.message}` : '';
  const early = search.results < search.target ? `, so the search stopped early` : '';
  const advice =
    first?.outcome === 'wrong-result' && first.mismatch?.kind === 'value' ? `\n${referenceAtFault}` : '';
  return `No variant was correct (${tally.join(', ')})${early}.${example}${advice}`;
}
