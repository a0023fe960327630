// npm runs this after `npm install` in a checkout, before `npm pack`, and in its clone of a git URL.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { installAndBuild, markInstalled, root } from './workspace.mjs';

const { npm_command: command, npm_config_global: isGlobal, npm_config_install_links: copies } = process.env;

// `npx tunefarm` in a checkout links the checkout into npx's cache each time, which must not cost a build.
if (command === 'exec' && existsSync(join(root, 'apps/cli/dist/main.mjs'))) process.exit(0);

// npm sets this variable while it prepares a git URL. It would link the command to a clone that it then deletes.
if (isGlobal === 'true' && process.env._PACOTE_NO_PREPARE_ && copies !== 'true') {
  console.error('npm can install a git URL globally only with --install-links. Add that flag.');
  process.exit(1);
}

// A global install, or one with --omit=dev, has not put the build's tools here.
if (['install', 'ci'].includes(command) && !isGlobal && existsSync(join(root, 'node_modules/turbo')))
  markInstalled();
installAndBuild();
