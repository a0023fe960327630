import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { hashBytes } from '@tunefarm/plan/hash';
import { root } from '../../scripts/workspace.mjs';

const folders = ['runner', 'bundle'].map((name) => join(root, 'packages', name, 'c'));

/** The C runner, from the script that users run. It is built once for each state of its source. */
export function buildCRunner(target: 'native' | 'aarch64-linux-gnu' = 'native'): string {
  const sources = folders.flatMap((folder) =>
    readdirSync(folder).map((name) => readFileSync(join(folder, name))),
  );
  const cache = join(root, 'node_modules', '.cache', 'tunefarm');
  const path = join(cache, `c-runner-${target}-${hashBytes(Buffer.concat(sources)).slice(0, 12)}`);
  if (existsSync(path)) return path;
  mkdirSync(cache, { recursive: true });
  const directory = mkdtempSync(join(cache, 'cmake-'));
  const env = { ...process.env, CFLAGS: '-Werror' };
  const script = join(folders[0]!, 'build.sh');
  renameSync(execFileSync('sh', [script, target, directory], { env, stdio: 'pipe' }).toString().trim(), path);
  rmSync(directory, { recursive: true });
  return path;
}
