// The ways to install tunefarm. Each works in an empty folder outside the checkout.
import { chmodSync, chownSync, cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { startProcess } from '../../tests/support/processes.ts';
import { root } from '../workspace.mjs';

export interface Installation {
  packageFolder: string;
  home: string;
  /** Starts the installed command in the user's home. */
  start(...args: string[]): ReturnType<typeof startProcess>;
}

const nobody = 65534;

/** A user's shell has neither the variables of `npm run`, nor the checkout's programs on its PATH. */
const shell = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^npm_(?!config_)|^npm_config_.*prefix$|^GIT_(?!SSL)/.test(name),
    ),
  ),
  PATH: (process.env.PATH ?? '')
    .split(delimiter)
    .filter((folder) => !folder.includes('node_modules'))
    .join(delimiter),
};

export async function run(cwd: string, command: string, args: string[], env = {}): Promise<string> {
  const { status, stdout, stderr } = await startProcess(command, args, { cwd, env: { ...shell, ...env } })
    .ended;
  if (status !== 0)
    throw new Error(`${command} ${args.join(' ')} exited with ${status}:\n${stdout}${stderr}`);
  return stdout;
}

const install = (cwd: string, args: string[], env = {}) =>
  run(cwd, 'npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', ...args], env);

/** The hardest case: global, with no install scripts, and read-only to the user who runs it. */
export async function fromTarball(folder: string): Promise<Installation> {
  const packed = await run(root, 'npm', ['pack', '--json', '--ignore-scripts', '--pack-destination', folder]);
  const [prefix, home] = [join(folder, 'prefix'), join(folder, 'home')];
  await install(folder, ['--global', '--prefix', prefix, '--ignore-scripts', JSON.parse(packed)[0].filename]);
  mkdirSync(home);
  const isRoot = process.getuid?.() === 0;
  if (isRoot) {
    chmodSync(folder, 0o755);
    chownSync(home, nobody, nobody);
    // Root's own Node may lie in its home.
    cpSync(process.execPath, join(prefix, 'bin', 'node'));
  }
  await run(folder, 'chmod', ['-R', 'a+rX,a-w', prefix]);
  const options = {
    cwd: home,
    env: { HOME: home, PATH: join(prefix, 'bin') + delimiter + shell.PATH },
    ...(isRoot && { uid: nobody, gid: nobody }),
  };
  return {
    packageFolder: join(prefix, 'lib', 'node_modules', 'tunefarm'),
    home,
    start: (...args) => startProcess('tunefarm', args, options),
  };
}

/** As a dependency of a project. npm clones the repository, installs its tools, builds and packs it. */
export async function fromGit(folder: string): Promise<Installation> {
  const [repository, home] = [join(folder, 'tunefarm.git'), join(folder, 'home')];
  // From the files as they are, because this tree may have no history, and this user no name.
  const settings = ['user.name=test', 'user.email=test@example.invalid', 'commit.gpgsign=false'];
  const git = [...settings.flatMap((each) => ['-c', each]), '--git-dir', repository, '--work-tree', root];
  await run(folder, 'git', ['init', '--bare', repository]);
  await run(root, 'git', [...git, 'add', '--all']);
  await run(root, 'git', [...git, 'commit', '--no-verify', '--message', 'The tree under test']);

  mkdirSync(home);
  writeFileSync(join(home, 'package.json'), '{}');
  // What the checkout has just built from the same files need not be built again.
  const builds = { TURBO_CACHE_DIR: join(root, '.turbo', 'cache'), TURBO_CACHE: 'local:r' };
  await install(home, [`git+${pathToFileURL(repository)}`], builds);
  const options = { cwd: home, env: { HOME: home, PATH: shell.PATH } };
  return {
    packageFolder: join(home, 'node_modules', 'tunefarm'),
    home,
    start: (...args) => startProcess(join(home, 'node_modules', '.bin', 'tunefarm'), args, options),
  };
}
