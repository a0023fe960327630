import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { RunnerCommand } from '@tunefarm/runner';

// The bundler puts this code beside the entries, or in a chunk one folder below them.
const here = dirname(fileURLToPath(import.meta.url));
const dist = basename(here) === 'chunks' ? dirname(here) : here;

export const runner: RunnerCommand = { command: process.execPath, args: [join(dist, 'runner.mjs')] };
export const agentPackageDirectory = join(dist, 'agent');

// The slim agent is that package's `common` folder, with koffi's native part added where there is one.
const isSlim = existsSync(join(dist, 'agent.mjs'));
export const agentFiles = isSlim ? dist : join(agentPackageDirectory, 'common');
export const agentCommand = [
  process.execPath,
  ...(isSlim ? [join(dist, 'agent.mjs')] : [join(dist, 'main.mjs'), 'agent']),
];
export const hasKoffi = !isSlim || existsSync(join(dist, 'node_modules', '@koromix'));

export const plannerPath = join(dist, 'planner.mjs');
export const dashboardDirectory = join(dist, '..', '..', 'web', 'out');
