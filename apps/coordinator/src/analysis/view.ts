import type { SearchRow, Slice } from '@tunefarm/db';
import { didYouMean, InputError, type Parameter, valueSchema } from '@tunefarm/plan';
import * as z from 'zod';
import { idSchema } from '../api/trpc.ts';
import type { Farm } from '../farm.ts';
import { requireSearch } from '../sweeps/require.ts';
import { type Axis, makeAxis } from './axes.ts';

export const axisSchema = z.array(z.string()).max(2);

/** One family's trials in one search. A filter pins a parameter, or a product of two. Its value may be text. */
export const viewSchema = z.object({
  searchId: idSchema,
  family: z.string(),
  filters: z
    .array(z.object({ names: axisSchema.min(1), value: valueSchema }))
    .max(100)
    .default([]),
});
export type ViewRequest = z.infer<typeof viewSchema>;

export interface View extends Slice {
  search: SearchRow;
  family: string;
  parameters: Parameter[];
  filters: { grouping: Axis; class: number }[];
}

export function parametersOf({ spaces }: SearchRow, family: string): Parameter[] {
  const space = spaces.find((each) => each.family === family);
  if (space) return space.parameters;
  const known = spaces.map((each) => each.family);
  throw new InputError(`This search has no family "${family}".${didYouMean(family, known)}`);
}

export async function openView(farm: Farm, { searchId, family, filters }: ViewRequest): Promise<View> {
  const search = await requireSearch(farm, searchId);
  const parameters = parametersOf(search, family);
  return {
    search,
    searchId,
    family,
    parameters,
    filters: filters.map(({ names, value }) => {
      const grouping = makeAxis(parameters, names);
      const index = grouping.values.findIndex((each) => String(each) === String(value));
      if (index < 0) throw new InputError(`${names.join(' × ')} never has the value ${value}.`);
      return { grouping, class: index };
    }),
  };
}
