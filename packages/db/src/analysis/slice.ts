import type { Outcome } from '@tunefarm/plan';
import { Prisma } from '../generated/prisma/client.ts';

/** Sorts trials into classes by one parameter, or by two. */
export interface Grouping {
  /** Places in a trial's `point`, each with the number of that parameter's values. */
  parameters: { place: number; size: number }[];
  /** The class of each combination of values. The last parameter varies fastest. */
  classes: number[];
}

/** Some of a search's finished trials. */
export interface Slice {
  searchId: number;
  /** When absent, every family; then there are no filters. */
  family?: string;
  filters: { grouping: Grouping; class: number }[];
  outcome?: Outcome;
}

const valueIndex = (place: number) => Prisma.sql`point[${place + 1}::int]`;

export function classOf({ parameters, classes }: Grouping): Prisma.Sql {
  const combination = parameters.reduce(
    (earlier, { place, size }) => Prisma.sql`(${earlier} * ${size}::int + ${valueIndex(place)})`,
    Prisma.sql`0`,
  );
  return Prisma.sql`(${classes}::int[])[${combination} + 1]`;
}

/** A condition on "Trial". */
export function within({ searchId, family, filters, outcome }: Slice): Prisma.Sql {
  return Prisma.join(
    [
      Prisma.sql`"searchId" = ${searchId}`,
      outcome ? Prisma.sql`outcome = ${outcome}` : Prisma.sql`outcome IS NOT NULL`,
      ...(family === undefined ? [] : [Prisma.sql`family = ${family}`]),
      ...filters.map((filter) => Prisma.sql`${classOf(filter.grouping)} = ${filter.class}::int`),
    ],
    ' AND ',
  );
}

export const timedWithin = (slice: Slice) => within({ ...slice, outcome: 'ok' });
