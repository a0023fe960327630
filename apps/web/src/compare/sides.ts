import type { SweepSummary } from '../api/client.ts';
import { formatValues, modelLabel } from '../text/format.ts';

/** One family's trials in one search. */
export interface Side {
  /** As the URL has it: the search's id, with the family where there are several. */
  key: string;
  label: string;
  modelName: string;
  sweep: SweepSummary;
  search: SweepSummary['searches'][number];
  family: string;
}

export function sidesOf(sweeps: SweepSummary[]): Side[] {
  const models = [
    ...new Map(
      sweeps.flatMap(({ searches }) => searches.map(({ model }) => [model.id, model] as const)),
    ).values(),
  ];
  return sweeps.flatMap((sweep) =>
    sweep.searches
      .filter(({ results }) => results > 0)
      .flatMap((search) =>
        search.families.map((family) => {
          const modelName = modelLabel(search.model, models);
          const label = [
            `#${sweep.id} ${family} on ${modelName}${sweep.imported ? ' (imported)' : ''}`,
            formatValues(search.problem),
          ]
            .filter(Boolean)
            .join(' · ');
          const key = search.families.length > 1 ? `${search.id}:${family}` : String(search.id);
          return { key, label, modelName, sweep, search, family };
        }),
      ),
  );
}

export const findSide = (sides: Side[], key: string | null) =>
  sides.find((side) => side.key === key) ?? sides.find(({ search }) => String(search.id) === key);

export const isSameWork = (a: Side, b: Side) =>
  a.family === b.family && formatValues(a.search.problem) === formatValues(b.search.problem);

/** The same work on another device model if there is one, else another kernel on the same. */
export function partnerOf(sides: Side[], a: Side): Side | undefined {
  const others = sides.filter((side) => side !== a && !side.sweep.chosen);
  const elsewhere = others.filter(
    (side) => isSameWork(a, side) && side.search.model.id !== a.search.model.id,
  );
  const alongside = others.filter((side) => side.search.model.id === a.search.model.id);
  return elsewhere.find(({ sweep }) => sweep === a.sweep) ?? elsewhere[0] ?? alongside[0] ?? others[0];
}
