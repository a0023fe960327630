// The built command, as users run it. `npm test` builds it first.
import { join } from 'node:path';
import { connect } from '@tunefarm/agent';
import { cli, root } from '../../scripts/workspace.mjs';
import { isTestRun } from './made-once.ts';
import { startProcess } from './processes.ts';

export const casePath = (name: string) => join(root, 'tests', 'cases', name);

type Env = Record<string, string>;

// A test's farm ends before optimising Prisma's WebAssembly could pay. A benchmark's does not.
const nodeFlags = isTestRun() ? ['--liftoff-only'] : [];

export function startCli(args: string[], env: Env = {}, cwd?: string) {
  // A developer's own farm must never be touched.
  const outside = { DATABASE_URL: '', REDIS_URL: '', TUNEFARM_URL: undefined, TUNEFARM_TOKEN: undefined };
  const noDefaultData = { TUNEFARM_DATA: '/dev/null/give --data' };
  return startProcess(process.execPath, [...nodeFlags, cli, ...args], {
    env: { ...process.env, ...outside, ...noDefaultData, ...env },
    cwd,
  });
}

export const runCli = (args: string[], env?: Env, cwd?: string) => startCli(args, env, cwd).ended;

/** The JSON that a command prints. It must exit with 0. */
export async function cliJson(args: string[], env?: Env) {
  const { status, stdout, stderr } = await runCli([...args, '--json'], env);
  if (status !== 0) throw new Error(`tunefarm ${args.join(' ')} exited with ${status}:\n${stderr}`);
  return JSON.parse(stdout);
}

/** `tunefarm up` on a free port. */
export async function startUp(data: string, args: string[] = ['--no-demo'], env?: Env) {
  const up = startCli(
    ['up', '--data', data, '--no-probes', ...(args.includes('--port') ? [] : ['--port', '0']), ...args],
    env,
  );
  const [, signInLink, url] = await up.printed(/Sign in: ((http:\/\/[^/]+)\/\S+)\n/);
  const { token } = await cliJson(['token', 'create', '--role', 'admin', '--data', data]);
  return { ...up, url: url!, signInLink: signInLink!, token: token as string, admin: connect(url!, token) };
}
