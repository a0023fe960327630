import { randomUUID } from 'node:crypto';
import { hashBytes } from '@tunefarm/plan/hash';
import type pg from 'pg';
import { migrations } from './generated/migrations.ts';

export class NewerDatabaseError extends Error {
  override name = 'NewerDatabaseError';
}

// Lock and ledger are those of `prisma migrate`, so its commands work on our databases. We do not call it,
// because it needs an engine that is downloaded from outside npm.
const lockKey = 72707369;
export const createLedger = `
  CREATE TABLE IF NOT EXISTS _prisma_migrations (
    id varchar(36) PRIMARY KEY,
    checksum varchar(64) NOT NULL,
    migration_name varchar(255) NOT NULL,
    finished_at timestamptz,
    applied_steps_count int NOT NULL DEFAULT 0,
    logs text,
    rolled_back_at timestamptz,
    started_at timestamptz NOT NULL DEFAULT now()
  )`;

export const migrationNames = migrations.map(({ name }) => name);

/** Within a transaction, applies those of the first `count` migrations that the database lacks. */
export async function applyMigrations(client: pg.ClientBase, count = migrations.length): Promise<void> {
  await client.query('SELECT pg_advisory_xact_lock($1)', [lockKey]);
  await client.query(createLedger);
  const ledger = await client.query<{ name: string }>(
    'SELECT migration_name AS name FROM _prisma_migrations WHERE finished_at IS NOT NULL',
  );
  const applied = ledger.rows.map((row) => row.name);
  const unknown = applied.find((name) => !migrationNames.includes(name));
  if (unknown) {
    throw new NewerDatabaseError(
      `The database was last used by a newer tunefarm (it has the migration "${unknown}"). Upgrade tunefarm.`,
    );
  }
  for (const { name, sql } of migrations
    .slice(0, count)
    .filter((migration) => !applied.includes(migration.name))) {
    await client.query(sql);
    await client.query(
      `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
       VALUES ($1, $2, $3, now(), 1)`,
      [randomUUID(), hashBytes(sql), name],
    );
  }
}

export async function migrate(pool: pg.Pool): Promise<void> {
  const client = await pool.connect();
  try {
    await client.query('BEGIN');
    await applyMigrations(client);
    await client.query('COMMIT');
    client.release();
  } catch (error) {
    // Dropping the connection rolls back, even when the connection is what failed.
    client.release(true);
    throw error;
  }
}
