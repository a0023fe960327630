// Builds the example apps as their README says, outside the workspace and without a registry.
import { cpSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../../scripts/workspace.mjs';
import { cliJson } from '../support/cli.ts';
import { run, strictly, withOpenCl } from './compile.ts';

/** Installs the tarball that the folder's package.json names, and lends it our koffi. */
export async function installOffline(folder: string): Promise<void> {
  // Under `npm test`, these would send the installation to the workspace.
  const inherited = Object.keys(process.env).filter((name) => /^npm_/i.test(name));
  const flags = [
    '--offline',
    '--omit=optional',
    '--no-audit',
    '--no-fund',
    '--cache',
    '.npm',
    '--prefix',
    folder,
  ];
  await run(
    folder,
    'npm',
    ['install', ...flags],
    Object.fromEntries(inherited.map((name) => [name, undefined])),
  );
  symlinkSync(join(root, 'node_modules', 'koffi'), join(folder, 'node_modules', 'koffi'));
}

export type App = (...sizes: number[]) => Promise<string>;

/** `farm` holds the options that name the farm. */
export async function buildExampleApps(
  folder: string,
  sweepIds: number[],
  farm: string[],
): Promise<Record<'C' | 'Node', App>> {
  const [c, node] = [join(folder, 'c'), join(folder, 'node')];
  for (const file of ['c/main.c', 'node/main.js', 'node/package.json'])
    cpSync(join(root, 'examples', 'apps', file), join(folder, file));
  await cliJson([
    'export',
    ...sweepIds.map(String),
    '--publish',
    'example-kernels',
    '--out',
    join(c, 'example-kernels.h'),
    ...farm,
  ]);
  await cliJson(['export', 'example-kernels@latest', '--out', join(node, 'example-kernels.tgz'), ...farm]);
  await run(c, 'cc', ['-std=c99', '-O2', ...strictly, 'main.c', '-o', 'app', ...withOpenCl]);
  await installOffline(node);
  return {
    C: (...sizes) => run(c, './app', sizes.map(String)),
    Node: (...sizes) =>
      run(node, process.execPath, ['main.js', ...sizes.map(String)], { XDG_CACHE_HOME: node }),
  };
}
