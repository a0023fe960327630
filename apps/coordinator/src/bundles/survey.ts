import type { Result } from '@tunefarm/bundle/writing';
import type { SearchRow } from '@tunefarm/db';
import { formatValues } from '@tunefarm/plan';
import type { Farm } from '../farm.ts';
import { type Candidate, chooseCandidates, readSlowdowns } from './candidates.ts';
import { type Cell, problemKey, type Selection, selectCells } from './selection.ts';

export interface ProblemSurvey {
  candidates: Candidate[];
  /** One for each device model, with a slowdown for each candidate. */
  rows: { cell: Cell; slowdowns: Result['slowdowns'] }[];
}

/** All that the farm knows for a bundle of these sweeps. */
export interface Survey {
  problems: ProblemSurvey[];
  gaps: SearchRow[];
}

export async function surveySweeps(farm: Farm, selection: Selection): Promise<Survey> {
  const { cells, gaps } = await selectCells(farm, selection);
  const problems: ProblemSurvey[] = [];
  for (const key of new Set(cells.map(({ search }) => problemKey(search)))) {
    const own = cells.filter(({ search }) => problemKey(search) === key);
    const candidates = await chooseCandidates(farm.db, own);
    const rows: ProblemSurvey['rows'] = [];
    for (const cell of own) rows.push({ cell, slowdowns: await readSlowdowns(farm.db, cell, candidates) });
    problems.push({ candidates, rows });
  }
  return { problems, gaps };
}

export function cellsOf({ problems }: Survey): Cell[] {
  return problems.flatMap(({ rows }) => rows.map(({ cell }) => cell));
}

export function describeSearch({ sweep, problem, model }: SearchRow): string {
  return [sweep.operation, formatValues(problem), 'on', model.name].filter(Boolean).join(' ');
}
