import type { SpaceSummary } from '@tunefarm/plan';
import type { Search, Sweep } from '../api/client.ts';
import { changeUrl, type UrlChange, useUrl } from '../ui/url-state.ts';

/** Pins a parameter, or the product of two. */
export interface Filter {
  names: string[];
  value: string;
}

/** The trials that the page's charts show: one family's, in one search, under some filters. */
export interface View {
  search: Search;
  space: SpaceSummary;
  filters: Filter[];
}

export const requestOf = ({ search, space, filters }: View) => ({
  searchId: search.id,
  family: space.family,
  filters,
});

export const axisLabel = (names: string[]) => names.join(' × ');
export const filterLabel = ({ names, value }: Filter) => `${axisLabel(names)} = ${value}`;

export const writeAxis = (names: string[]) => names.join('*');
export const readAxis = (text: string) => text.split('*').filter(Boolean);
export const writeFilter = ({ names, value }: Filter) => `${writeAxis(names)}=${value}`;

export function readFilter(text: string): Filter {
  const [axis = '', ...value] = text.split('=');
  return { names: readAxis(axis), value: value.join('=') };
}

export function changeFilters(filters: Filter[], more: UrlChange = {}): void {
  changeUrl({ pin: filters.map(writeFilter), page: null, ...more });
}

export const openTrial = (id: number) => changeUrl({ trial: id });

/** Another problem or family has other parameters, so what was chosen for this one is dropped. */
export const freshView = { x: null, y: null, pin: null, page: null, sort: null, descending: null };

export function defaultView(search: Search): View | null {
  const space =
    search.spaces.find(({ family }) => family === search.winner?.family) ??
    search.spaces.find(({ valid }) => valid > 0) ??
    search.spaces[0];
  return space ? { search, space, filters: [] } : null;
}

export function useView(sweep: Sweep): { search: Search | undefined; view: View | null } {
  const url = useUrl();
  const search = sweep.searches.find(({ id }) => id === url.id('search')) ?? sweep.searches[0];
  const fallback = search && defaultView(search);
  if (!fallback) return { search, view: null };
  const space = search.spaces.find(({ family }) => family === url.text('family')) ?? fallback.space;
  const filters = url.list('pin').map(readFilter);
  return { search, view: { search, space, filters: filters.filter(({ names }) => names.length > 0) } };
}
