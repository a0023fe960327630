import { readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { bundleEntries, entries } from '../../../scripts/bundle-entries.mjs';
import { buildAgent } from './build-agent.mjs';

const dist = fileURLToPath(new URL('../dist', import.meta.url));
// Each apart, so that the runner loads no chunk that it shares with the coordinator.
const written = await Promise.all(Object.keys(entries).map((name) => bundleEntries([name], dist)));
await buildAgent(join(dist, 'agent'));
const current = new Set(written.flat());

// A command that is running may still load a chunk of the last build, so old ones go only later.
const chunks = readdirSync(join(dist, 'chunks')).map((name) => join(dist, 'chunks', name));
for (const chunk of chunks.filter(
  (path) => statSync(path).ctimeMs < Date.now() - 600_000 && !current.has(path),
))
  rmSync(chunk);
