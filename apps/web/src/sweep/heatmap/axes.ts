import { useQuery } from '@tanstack/react-query';
import { api } from '../../api/client.ts';
import { type Filter, requestOf, type View, writeAxis } from '../view.ts';

export interface Axes {
  x: string[];
  y: string[];
}

export const writeAxes = ({ x, y }: Axes) => ({ x: writeAxis(x), y: writeAxis(y) });

/** With fewer trials the ranking of parameters still jumps about. */
const settlingTrials = 16;
const mostValues = 128;

/** The parameters that can still vary. Under a pinned product, one factor decides the other. */
export function freeParameters({ space }: View, filters: Filter[]) {
  const pinned = filters.map(({ names }) => names.at(-1));
  return space.parameters.filter(({ name, values }) => values.length > 1 && !pinned.includes(name));
}

/** Fills each axis that was not chosen with the parameter that matters most, of those that suit an axis. Undefined until that is known. */
export function useAxes(view: View, chosen: Partial<Axes>) {
  const isComplete = chosen.x !== undefined && chosen.y !== undefined;
  const { data, error } = useQuery(
    api.analysis.importance.queryOptions(requestOf(view), { enabled: !isComplete }),
  );
  if (chosen.x && chosen.y) return { axes: { x: chosen.x, y: chosen.y }, isSettled: true, error: null };
  if (!data) return { axes: undefined, isSettled: false, error };

  const isSettled = data.trials >= settlingTrials || view.search.finishedAt !== null;
  const taken = [...(chosen.x ?? []), ...(chosen.y ?? [])];
  const free = freeParameters(view, view.filters).map(({ name }) => name);
  const ranked = data.parameters
    .filter(({ name }) => free.includes(name) && !taken.includes(name))
    .sort((a, b) => (isSettled ? 0 : b.values - a.values || free.indexOf(a.name) - free.indexOf(b.name)))
    // A switch may matter most, but two of them make a map of four cells.
    .sort((a, b) => Number(a.values <= 2) - Number(b.values <= 2))
    .sort((a, b) => Number(a.values > mostValues) - Number(b.values > mostValues));
  // The longer axis goes across, where there is more room.
  const best = ranked.slice(0, chosen.x || chosen.y ? 1 : 2).sort((a, b) => b.values - a.values);
  const next = () => best.splice(0, 1).map(({ name }) => name);
  return { axes: { x: chosen.x ?? next(), y: chosen.y ?? next() }, isSettled, error };
}
