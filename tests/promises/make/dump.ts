// A farm's database as plain SQL. The embedded Postgres comes without pg_dump.

import { migrations } from '../../../packages/db/src/generated/migrations.ts';
import { Prisma } from '../../../packages/db/src/generated/prisma/client.ts';
import { createLedger } from '../../../packages/db/src/migrate.ts';
import { query } from '../../support/farm.ts';

async function insertsOf(url: string, table: string): Promise<string[]> {
  const columns = await query(
    url,
    `SELECT quote_ident(column_name) AS name FROM information_schema.columns
     WHERE table_schema = 'public' AND table_name = $1 ORDER BY ordinal_position`,
    [table],
  );
  const values = columns.map(({ name }) => `quote_nullable(${name}::text)`).join(', ');
  const rows = await query(url, `SELECT concat_ws(', ', ${values}) AS text FROM "${table}"`);
  if (rows.length === 0) return [];
  const names = columns.map(({ name }) => name).join(', ');
  return [`INSERT INTO "${table}" (${names}) VALUES\n${rows.map(({ text }) => `(${text})`).join(',\n')};`];
}

/** BullMQ's tables are left out, as the queue is rebuilt from ours. */
export async function dumpDatabase(url: string): Promise<string> {
  const statements = [...migrations.map(({ sql }) => sql), `${createLedger};`];
  for (const table of ['_prisma_migrations', ...Object.values(Prisma.ModelName)])
    statements.push(...(await insertsOf(url, table)));
  const sequences = await query(
    url,
    `SELECT format('SELECT setval(%L, %s);', quote_ident(sequencename), last_value) AS text
     FROM pg_sequences WHERE schemaname = 'public' AND last_value IS NOT NULL`,
  );
  return `${[...statements, ...sequences.map(({ text }) => text)].join('\n')}\n`;
}
