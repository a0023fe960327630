// Follows a page as its reader would: writes its files, and gives its `run` blocks to a shell.
import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { cli, root } from '../../scripts/workspace.mjs';
import { startProcess } from '../support/processes.ts';
import type { Page } from './pages.ts';

// The last --budget counts, so every search is cut to two trials.
const prelude = `
npx() { "$@"; }
tunefarm() {
  if [ "$1" = tune ]; then set -- "$@" --budget 2 --devices api=opencl; fi
  "$NODE" "$CLI" "$@"
}`;

/** Gives all that the commands printed, and throws it if one fails. It works in the new folder `home`. */
export async function walkThrough(page: Page, home: string, farm: { url: string; token: string }) {
  const folder = join(home, 'checkout');
  cpSync(join(root, 'examples'), join(folder, 'examples'), { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{}');
  // One folder up, where Node finds it and npm leaves it, so that `npm install` needs no registry.
  mkdirSync(join(home, 'node_modules'));
  symlinkSync(join(root, 'node_modules', 'koffi'), join(home, 'node_modules', 'koffi'));
  // And the name that -lOpenCL looks for, so that `cc` needs no development package.
  const loader = execFileSync('cc', ['-print-file-name=libOpenCL.so.1'], { encoding: 'utf8' }).trim();
  symlinkSync(loader, join(home, 'libOpenCL.so'));
  // Under `npm test`, npm's own variables would send an installation to the workspace.
  const inherited = Object.entries(process.env).filter(([name]) => !/^npm_/i.test(name));
  const env = {
    ...Object.fromEntries(inherited),
    NODE: process.execPath,
    CLI: cli,
    TUNEFARM_URL: farm.url,
    TUNEFARM_TOKEN: farm.token,
    TUNEFARM_DATA: join(folder, 'data'),
    LIBRARY_PATH: home,
    XDG_CACHE_HOME: home,
    npm_config_cache: join(folder, '.npm'),
    npm_config_offline: 'true',
    npm_config_omit: 'optional',
    npm_config_audit: 'false',
  };

  let printed = '';
  for (const { file, runs, text } of page.blocks) {
    if (file) {
      mkdirSync(dirname(join(folder, file)), { recursive: true });
      writeFileSync(join(folder, file), text);
    }
    if (!runs) continue;
    // `sh -e` would pass over a failure on the left of &&.
    const script = `${prelude}\n${text.replaceAll(' && ', '\n')}`;
    const { status, stdout, stderr } = await startProcess('sh', ['-ec', script], { cwd: folder, env }).ended;
    if (status !== 0) throw new Error(`${text}exited with ${status}:\n${stdout}${stderr}`);
    printed += stdout + stderr;
  }
  return printed;
}
