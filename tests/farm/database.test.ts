import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { startEmbeddedPostgres } from '@tunefarm/coordinator/postgres';
import { openDatabase } from '@tunefarm/db';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { Prisma } from '../../packages/db/src/generated/prisma/client.ts';
import { query } from '../support/farm.ts';
import { scratchDirectory, until } from '../support/processes.ts';

const directory = scratchDirectory();
const pidFile = join(directory.path, 'postgres', 'postmaster.pid');
let postgres;
beforeAll(async () => {
  chmodSync(directory.path, 0o700);
  postgres = await startEmbeddedPostgres(directory.path);
});
afterAll(async () => {
  await postgres.stop();
  directory.remove();
});

test('coordinators that start together migrate once, to the very tables and columns of the schema', async () => {
  const databases = await Promise.all([openDatabase(postgres.url), openDatabase(postgres.url)]);
  await Promise.all(databases.map(({ close }) => close()));
  const columns = await query(
    postgres.url,
    `SELECT table_name || '.' || column_name AS name FROM information_schema.columns
     WHERE table_schema = 'public' AND table_name <> '_prisma_migrations'`,
  );
  const declared = Object.keys(Prisma.ModelName).flatMap((model) =>
    Object.keys(Prisma[`${model}ScalarFieldEnum`]).map((column) => `${model}.${column}`),
  );
  expect(columns.map(({ name }) => name).sort()).toEqual(declared.sort());
});

test('a database of a newer version is refused', async () => {
  await (await openDatabase(postgres.url)).close();
  await query(postgres.url, `INSERT INTO _prisma_migrations VALUES ('x', '', '9999_future', now())`);
  await expect(openDatabase(postgres.url)).rejects.toThrow(/newer tunefarm.*9999_future/);
  await query(postgres.url, `DELETE FROM _prisma_migrations WHERE id = 'x'`);
});

test('the embedded server needs its password', async () => {
  await expect(query(postgres.url.replace(/:\w+@/, ':guess@'), 'SELECT 1')).rejects.toThrow(
    'password authentication failed',
  );
});

test('a server that is killed comes back with its data', async () => {
  await query(postgres.url, 'CREATE SCHEMA kept; CREATE TABLE kept.answer AS SELECT 42 AS value');
  const before = Number.parseInt(readFileSync(pidFile, 'utf8'), 10);
  process.kill(before, 'SIGKILL');
  expect(await until(() => query(postgres.url, 'SELECT * FROM kept.answer').catch(() => null))).toEqual([
    { value: 42 },
  ]);
  expect(Number.parseInt(readFileSync(pidFile, 'utf8'), 10)).not.toBe(before);
});

test('a pid file that names a stranger, as after a reboot, neither blocks the start nor ends the stranger', async () => {
  const stale = readFileSync(pidFile, 'utf8').replace(/^\d+/, String(process.pid));
  await postgres.stop();
  writeFileSync(pidFile, stale);
  postgres = await startEmbeddedPostgres(directory.path);
  expect(await query(postgres.url, 'SELECT 1 AS one')).toEqual([{ one: 1 }]);
});
