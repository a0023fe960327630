import type { Config, Problem } from '@tunefarm/plan';
import type { Queries } from './connection.ts';
import type { SearchRow } from './searches.ts';

/** The other searches of an operation for one problem on one device model. */
export interface RelatedSearches {
  modelId: string;
  modelName: string;
  driverVersion: string;
  isImported: boolean;
  problem: Problem;
  searchIds: number[];
  results: number;
}

export function listRelatedSearches(db: Queries, search: SearchRow): Promise<RelatedSearches[]> {
  return db.$queryRaw<RelatedSearches[]>`
    SELECT model.id AS "modelId", model.name AS "modelName", model.info ->> 'driverVersion' AS "driverVersion",
           (array_agg(other.problem))[1] AS problem, array_agg(other.id) AS "searchIds",
           sum(other.results)::int AS results, bool_or(sweep.settings -> 'imported' IS NOT NULL) AS "isImported"
    FROM "Search" other
    JOIN "Sweep" sweep ON sweep.id = other."sweepId"
    JOIN "DeviceModel" model ON model.id = other."modelId"
    WHERE sweep.operation = ${search.sweep.operation} AND other.id <> ${search.id} AND other."bestMs" IS NOT NULL
    GROUP BY model.id, other."problemHash"
    ORDER BY max(other.id) DESC LIMIT 1000`;
}

/** Each config's latest result, up to `limit` of them. */
export function listObservations(
  db: Queries,
  searchIds: number[],
  family: string,
  limit: number,
): Promise<{ config: Config; timeMs: number | null }[]> {
  return db.$queryRaw`
    SELECT config, "timeMs" FROM (
      SELECT DISTINCT ON ("configHash") config, "configHash", "timeMs" / drift AS "timeMs" FROM "Trial"
      WHERE "searchId" = ANY(${searchIds}) AND family = ${family} AND outcome IS NOT NULL
      ORDER BY "configHash", id DESC
    ) latest
    -- The fastest tenth of the limit is always kept; the hash draws the rest evenly.
    ORDER BY rank() OVER (ORDER BY "timeMs") > ${limit} / 10, "configHash" LIMIT ${limit}`;
}
