// A backup is one line of JSON, then each table as COPY writes it, with a line `\.` after each.
import { pipeline } from 'node:stream/promises';
import { InputError } from '@tunefarm/plan';
import pg from 'pg';
import copyStreams from 'pg-copy-streams';
import { applicationName } from './connection.ts';
import { Prisma } from './generated/prisma/client.ts';
import { applyMigrations, migrationNames } from './migrate.ts';
import { probesOperation } from './sweeps.ts';

interface Header {
  tunefarmBackup: 1;
  migrations: string[];
  tables: { name: string; columns: string[] }[];
}

/** The schema lists each table after those that it points to. */
const tableNames: string[] = Object.values(Prisma.ModelName);
const endOfTable = Buffer.from('\\.\n');

const copyTarget = ({ name, columns }: Header['tables'][number]) =>
  `${pg.escapeIdentifier(name)} (${columns.map(pg.escapeIdentifier).join()})`;

async function connect(url: string): Promise<pg.Client> {
  const client = new pg.Client(url).on('error', () => {});
  await client.connect();
  await client.query("SET DateStyle = ISO; SET extra_float_digits = 3; SET client_encoding = 'UTF8'");
  return client;
}

/** The whole farm as it was at one moment, while it goes on working. */
export async function* readBackup(url: string): AsyncGenerator<Buffer> {
  const client = await connect(url);
  try {
    await client.query('BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY');
    const tables: Header['tables'] = [];
    for (const name of tableNames) {
      const { fields } = await client.query(`SELECT * FROM ${pg.escapeIdentifier(name)} LIMIT 0`);
      tables.push({ name, columns: fields.map((field) => field.name) });
    }
    yield Buffer.from(
      `${JSON.stringify({ tunefarmBackup: 1, migrations: migrationNames, tables } satisfies Header)}\n`,
    );
    for (const table of tables) {
      yield* client.query(copyStreams.to(`COPY ${copyTarget(table)} TO STDOUT`));
      yield endOfTable;
    }
  } finally {
    await client.end();
  }
}

/** Fills a database that has no sweeps and no bundles. If anything fails, it is left as it was. */
export async function restoreBackup(
  url: string,
  backup: AsyncIterable<Buffer>,
): Promise<{ sweeps: number; trials: number }> {
  const lines = linesOf(backup);
  const header = readHeader((await lines.next()).value);
  const client = await connect(url);
  try {
    await client.query('BEGIN');
    await requireUnused(client);
    await client.query(
      `DROP TABLE IF EXISTS _prisma_migrations, ${tableNames.map(pg.escapeIdentifier).join()} CASCADE`,
    );
    await applyMigrations(client, header.migrations.length);
    for (const table of header.tables) {
      await pipeline(
        rowsOfTable(lines),
        client.query(copyStreams.from(`COPY ${copyTarget(table)} FROM STDIN`)),
      );
      if (!table.columns.includes('id')) continue;
      const name = pg.escapeIdentifier(table.name);
      const { rows } = await client.query("SELECT pg_get_serial_sequence($1, 'id') AS name", [name]);
      if (rows[0].name)
        await client.query(`SELECT setval($1, max(id)) FROM ${name} WHERE id > 0`, [rows[0].name]);
    }
    // Reading to the end also checks the file's checksum.
    if (!(await lines.next()).done) throw new InputError('The backup has more tables than it lists.');
    await applyMigrations(client);
    // Under its old id it would meet the jobs that the original left in Redis, or still has there.
    await client.query(
      `DELETE FROM "Setting" WHERE name = 'farm-id'; DELETE FROM "Token" WHERE kind = 'local'`,
    );
    const { rows } = await client.query(
      `SELECT (SELECT count(*)::int FROM "Sweep" WHERE operation <> $1) AS sweeps,
              (SELECT count(*)::int FROM "Trial" WHERE outcome IS NOT NULL) AS trials`,
      [probesOperation],
    );
    await client.query('COMMIT');
    return rows[0];
  } finally {
    await client.end();
  }
}

function readHeader(line: Buffer | undefined): Header {
  let header: Partial<Header> | undefined;
  try {
    header = JSON.parse(String(line));
  } catch {
    // Named below, like any other file that is no backup.
  }
  if (header?.tunefarmBackup !== 1 || !Array.isArray(header.migrations) || !Array.isArray(header.tables)) {
    throw new InputError('It is not a backup that this tunefarm can read.');
  }
  const unknown = header.migrations.find((name, index) => name !== migrationNames[index]);
  if (unknown)
    throw new InputError(
      `It comes from a newer tunefarm (it has the migration "${unknown}"). Upgrade tunefarm.`,
    );
  return header as Header;
}

async function requireUnused(client: pg.Client): Promise<void> {
  const others = await client.query(
    'SELECT FROM pg_stat_activity WHERE datname = current_database() AND application_name = $1',
    [applicationName],
  );
  if (others.rowCount) throw new InputError('A coordinator is using the database. Stop it first.');
  const { rows } = await client.query(`SELECT to_regclass('"Sweep"') AS table`);
  if (
    rows[0].table &&
    (await client.query('SELECT FROM "Sweep" UNION ALL SELECT FROM "Bundle" LIMIT 1')).rowCount
  ) {
    throw new InputError(
      'This farm has results of its own, which would be lost. Restore into a new data directory or an empty database.',
    );
  }
}

async function* linesOf(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer, undefined> {
  let pieces: Buffer[] = [];
  for await (const chunk of chunks) {
    let start = 0;
    for (let end = chunk.indexOf(10) + 1; end > 0; start = end, end = chunk.indexOf(10, start) + 1) {
      yield Buffer.concat([...pieces, chunk.subarray(start, end)]);
      pieces = [];
    }
    pieces.push(chunk.subarray(start));
  }
}

async function* rowsOfTable(lines: AsyncGenerator<Buffer, undefined>): AsyncGenerator<Buffer> {
  for (;;) {
    const { value: line } = await lines.next();
    if (!line) throw new InputError('It ends in the middle of a table.');
    if (line.equals(endOfTable)) return;
    yield line;
  }
}
