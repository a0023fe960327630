import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startEmbeddedPostgres } from '@tunefarm/coordinator/postgres';
import { madeOnce } from './made-once.ts';

// Tests kill processes but never the machine, so nothing need reach the disk.
const settings = 'fsync = off\nfull_page_writes = off\n';

/** Gives a new data directory an empty Postgres cluster, as a copy takes a tenth of the time of initdb. */
export async function copyClusterTo(dataDirectory: string): Promise<string> {
  const original = await madeOnce('cluster', async (folder) => {
    await (await startEmbeddedPostgres(folder)).stop();
    appendFileSync(join(folder, 'postgres', 'postgresql.conf'), settings);
  });
  mkdirSync(dataDirectory, { recursive: true, mode: 0o700 });
  execFileSync('cp', ['-Rp', 'postgres', 'postgres-password', dataDirectory], { cwd: original.path });
  original.remove();
  return dataDirectory;
}

export const postgresPid = (dataDirectory: string) =>
  Number.parseInt(readFileSync(join(dataDirectory, 'postgres', 'postmaster.pid'), 'utf8'), 10);
