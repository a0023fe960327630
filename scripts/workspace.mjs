// Runs on a fresh clone, so it imports only Node's own modules.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));
export const cli = join(root, 'apps', 'cli', 'bin', 'tunefarm.js');

/** Runs a command in the checkout. If it fails, so does this process. */
function run(command, args, options = {}) {
  const { status, error } = spawnSync(command, args, { cwd: root, stdio: 'inherit', ...options });
  if (error) console.error(`Cannot run ${command}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

/** Runs a script of an installed package, by its path under node_modules. */
export function runPackage(path, args, options) {
  run(process.execPath, [join(root, 'node_modules', path), ...args], options);
}

function checkNodeVersion() {
  const [major, minor] = process.versions.node.split('.').map(Number);
  if (major > 20 || (major === 20 && minor >= 19)) return;
  console.error(`tunefarm needs Node 20.19 or later, and this is ${process.versions.node}.`);
  process.exit(1);
}

const installStamp = join(root, 'node_modules', '.tunefarm-installed');
const lockHash = () =>
  createHash('sha256')
    .update(readFileSync(join(root, 'package-lock.json')))
    .digest('hex');

export function markInstalled() {
  writeFileSync(installStamp, lockHash());
}

function install() {
  if (existsSync(installStamp) && readFileSync(installStamp, 'utf8') === lockHash()) return;
  console.error('Installing dependencies…');
  // No dependency needs its install script, and Prisma's would download an engine from outside npm.
  const args = [
    'install',
    '--ignore-scripts',
    '--include=dev',
    '--no-save',
    '--no-audit',
    '--no-fund',
    '--loglevel=error',
    // The flags of the npm that runs us, such as `npm install -g`, reach this one through the environment.
    '--global=false',
    '--location=project',
    '--prefix=.',
    '--install-links=false',
    '--dry-run=false',
  ];
  const stdio = ['ignore', 2, 2];
  const npm = process.env.npm_execpath;
  if (npm?.endsWith('npm-cli.js')) run(process.execPath, [npm, ...args], { stdio });
  else run('npm', args, { stdio, shell: process.platform === 'win32' });
  markInstalled();
}

/** Turbo rebuilds only what has changed. */
function build() {
  const env = {
    ...process.env,
    TURBO_TELEMETRY_DISABLED: '1',
    TURBO_TELEMETRY_MESSAGE_DISABLED: '1',
    NEXT_TELEMETRY_DISABLED: '1',
  };
  // Its output goes to stderr, so that stdout is the command's own.
  runPackage('turbo/bin/turbo', ['run', 'build', '--output-logs=errors-only', '--ui=stream'], {
    env,
    stdio: ['ignore', 2, 2],
  });
}

export function installAndBuild() {
  checkNodeVersion();
  install();
  build();
}
