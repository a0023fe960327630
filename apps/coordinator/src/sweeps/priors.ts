import {
  listObservations,
  listRelatedSearches,
  type Queries,
  type RelatedSearches,
  type SearchRow,
} from '@tunefarm/db';
import { formatValues, type Problem } from '@tunefarm/plan';
import { findStrategy, type Prior } from '@tunefarm/search';

const maxSources = 8;
const maxObservations = 20_000;
/** Fewer trials than this say too little to be weighed. */
const minObservations = 3;

/** Doublings between two problems' sizes; any other difference counts as two. */
function problemDistance(a: Problem, b: Problem): number {
  return Object.entries(a).reduce((sum, [name, value]) => {
    const other = b[name];
    if (other === value) return sum;
    const areSizes = typeof value === 'number' && typeof other === 'number' && value > 0 && other > 0;
    return sum + (areSizes ? Math.abs(Math.log2(value / other)) : 2);
  }, 0);
}

/** Only a first guess at which sources to load. The strategy weighs them by how well they predict. */
function distance(search: SearchRow, related: RelatedSearches): number {
  const otherDriver = related.modelName === search.model.name ? 0.5 : 3;
  const hardware = related.modelId === search.modelId ? 0 : otherDriver;
  return hardware + problemDistance(search.problem, related.problem) - Math.log10(related.results);
}

/** What the farm knows about each of the search's families from other device models, sizes and drivers. */
export async function loadPriors(db: Queries, search: SearchRow): Promise<Map<string, Prior[]>> {
  const priors = new Map<string, Prior[]>();
  const { transfer, configs, strategy } = search.sweep.settings;
  if (!transfer || configs || !findStrategy(strategy).usesPriors) return priors;
  const related = (await listRelatedSearches(db, search)).sort(
    (a, b) => distance(search, a) - distance(search, b),
  );
  for (const { family } of search.spaces) {
    const found: Prior[] = [];
    for (const source of related) {
      if (found.length === maxSources) break;
      const observations = await listObservations(db, source.searchIds, family, maxObservations);
      if (observations.length < minObservations) continue;
      const origin = source.isImported ? 'imported' : `driver ${source.driverVersion}`;
      const name = [`${source.modelName} (${origin})`, formatValues(source.problem)]
        .filter(Boolean)
        .join(', ');
      found.push({ name, observations });
    }
    priors.set(family, found);
  }
  return priors;
}
