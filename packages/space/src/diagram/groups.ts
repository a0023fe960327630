import type { Check } from './terms.ts';

/** Parameters that checks join, with those checks. Groups share nothing, so their counts multiply. */
export interface Group {
  parameters: number[];
  checks: Check[];
}

/** Checks that use no parameter come first, as a group of their own. */
export function groupsOf(parameterCount: number, checks: readonly Check[]): Group[] {
  const leaders = Array.from({ length: parameterCount }, (_, index) => index);
  const leaderOf = (index: number): number => (leaders[index] === index ? index : leaderOf(leaders[index]!));
  for (const { term } of checks) {
    for (const parameter of term.parameters) leaders[leaderOf(parameter)] = leaderOf(term.parameters[0]!);
  }
  const groups = new Map<number, Group>([[-1, { parameters: [], checks: [] }]]);
  for (let parameter = 0; parameter < parameterCount; parameter++) {
    const leader = leaderOf(parameter);
    if (!groups.has(leader)) groups.set(leader, { parameters: [], checks: [] });
    groups.get(leader)!.parameters.push(parameter);
  }
  for (const check of checks) {
    const [first] = check.term.parameters;
    groups.get(first === undefined ? -1 : leaderOf(first))!.checks.push(check);
  }
  return [...groups.values()];
}

/**
 * Orders in which to bind a group's parameters, the likeliest first. A diagram's size depends on the
 * order, and no one rule suits chains, sparse spaces and long sums alike.
 */
export function* bindingOrders(group: Group, widths: readonly number[]): Generator<number[]> {
  const lists = group.checks.map(({ term }) => term.parameters).filter((list) => list.length > 1);
  const completed = (order: number[]) => [...new Set([...order, ...group.parameters])];
  yield completed(cheapestCheckFirst(lists, widths));
  yield completed(lists.toSorted((a, b) => b.length - a.length).flat());
  yield completed(lists.flat());
  yield group.parameters;
}

// Among equals, the check that goes on from the latest parameter, so that a chain is followed to its end.
function cheapestCheckFirst(lists: readonly number[][], widths: readonly number[]): number[] {
  const places = new Map<number, number>();
  for (;;) {
    let best: { list: number[]; cost: number; latest: number } | undefined;
    for (const list of lists) {
      let cost = 1;
      let latest = -1;
      for (const parameter of list) {
        const place = places.get(parameter);
        if (place === undefined) cost *= widths[parameter]!;
        else latest = Math.max(latest, place);
      }
      if (cost === 1) continue;
      if (!best || cost < best.cost || (cost === best.cost && latest > best.latest))
        best = { list, cost, latest };
    }
    if (!best) return [...places.keys()];
    for (const parameter of best.list) if (!places.has(parameter)) places.set(parameter, places.size);
  }
}
