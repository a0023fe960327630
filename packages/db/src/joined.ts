import type { Queries } from './connection.ts';
import { Prisma } from './generated/prisma/client.ts';

/** Specs and workloads are large, and are read only when they are needed. */
const columns = {
  Device: Object.keys(Prisma.DeviceScalarFieldEnum),
  DeviceModel: Object.keys(Prisma.DeviceModelScalarFieldEnum),
  Search: Object.keys(Prisma.SearchScalarFieldEnum).filter((name) => name !== 'workload'),
  Sweep: Object.keys(Prisma.SweepScalarFieldEnum).filter((name) => name !== 'spec'),
};
type Table = keyof typeof columns;
type Row = Record<string, unknown>;

/**
 * Rows with the rows that they point to, like Prisma's `include` but in one query, for what agents ask all
 * the time. In `clauses` the table is `own`.
 */
export async function selectJoined<Joined>(
  db: Queries,
  table: Table,
  relations: Record<string, Table>,
  clauses: Prisma.Sql,
): Promise<Joined[]> {
  const parts = Object.entries({ own: table, ...relations });
  const list = parts.flatMap(([alias, from]) =>
    columns[from].map((name) => `${alias}."${name}" AS "${alias}.${name}"`),
  );
  const joins = Object.entries(relations).map(
    ([alias, from]) => `JOIN "${from}" ${alias} ON ${alias}.id = own."${alias}Id"`,
  );
  const head = Prisma.raw(`-- often\nSELECT ${list.join()} FROM "${table}" own ${joins.join(' ')}`);
  const rows = await db.$queryRaw<Row[]>`${head} ${clauses}`;
  return rows.map((row) => {
    const { own, ...related } = Object.fromEntries(
      parts.map(([alias, from]) => [
        alias,
        Object.fromEntries(columns[from].map((name) => [name, row[`${alias}.${name}`]])),
      ]),
    );
    return { ...own, ...related } as Joined;
  });
}
