import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { RunnerCommand } from '@tunefarm/runner';

// The bundler puts this code beside the entries, or in a chunk one folder below them.
const here = dirname(fileURLToPath(import.meta.url));
const dist = basename(here) === 'chunks' ? dirname(here) : here;

export const runner: RunnerCommand = { command: process.execPath, args: [join(dist, 'runner.mjs')] };
export const plannerPath = join(dist, 'planner.mjs');
export const dashboardDirectory = join(dist, '..', '..', 'web', 'out');
