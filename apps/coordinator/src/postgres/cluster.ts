import { execFile } from 'node:child_process';
import {
  chmodSync,
  chownSync,
  existsSync,
  lchownSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { messageOf } from '@tunefarm/plan';
import { StartError } from '../errors.ts';
import { findPostgres, isReachableByAll } from './binaries.ts';

// Postgres refuses to run as root, so root runs it as `nobody`.
const nobody = 65534;
const asRoot = process.getuid?.() === 0;

export const databaseUser = 'tunefarm';

/** How to run one of Postgres's programs on a cluster. */
export function clusterCommand(program: 'initdb' | 'postgres', directory: string) {
  // A process may use its working directory even below one that it cannot enter, such as root's home.
  const hidden = asRoot && !isReachableByAll(realpathSync(join(directory, '..')));
  return {
    file: join(findPostgres(asRoot), 'bin', program),
    dataPath: hidden ? '/proc/self/cwd' : directory,
    options: {
      cwd: directory,
      env: { TZ: 'UTC', LC_ALL: 'C', PATH: process.env.PATH, SystemRoot: process.env.SystemRoot },
      ...(asRoot ? { uid: nobody, gid: nobody } : {}),
    },
  };
}

export function hasCluster(directory: string): boolean {
  return existsSync(join(directory, 'PG_VERSION'));
}

/** Lets root open a cluster that an ordinary user made, or that was restored from a copy. */
export function takeOverCluster(directory: string): void {
  if (asRoot && statSync(directory).uid !== nobody) {
    for (const entry of ['', ...readdirSync(directory, { recursive: true, encoding: 'utf8' })]) {
      lchownSync(join(directory, entry), nobody, nobody);
    }
  }
  chmodSync(directory, 0o700);
}

/** Builds the cluster aside and then moves it into place, so that a start that is killed leaves none. */
export async function createCluster(directory: string, password: string): Promise<void> {
  const draft = mkdtempSync(`${directory}.new-`);
  // Outside the cluster, which must be empty, and where `nobody` can reach it.
  const secrets = mkdtempSync(join(asRoot ? '/tmp' : tmpdir(), 'tunefarm-'));
  const passwordFile = join(secrets, 'password');
  try {
    writeFileSync(passwordFile, password, { mode: 0o600 });
    if (asRoot) for (const path of [draft, secrets, passwordFile]) chownSync(path, nobody, nobody);
    const { file, dataPath, options } = clusterCommand('initdb', draft);
    const flags = ['--encoding=UTF8', '--locale=C', '--auth=scram-sha-256', `--username=${databaseUser}`];
    await promisify(execFile)(file, [...flags, `--pgdata=${dataPath}`, `--pwfile=${passwordFile}`], options);
    renameSync(draft, directory);
  } catch (error) {
    throw new StartError(`Cannot create the database in ${directory}: ${messageOf(error)}`);
  } finally {
    for (const path of [draft, secrets]) rmSync(path, { recursive: true, force: true });
  }
}
