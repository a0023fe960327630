import { rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { bundleEntries, entries } from '../../../scripts/bundle-entries.mjs';

const dist = fileURLToPath(new URL('../dist', import.meta.url));
rmSync(dist, { recursive: true, force: true });
// One by one, so that the runner loads no chunk that it shares with the coordinator.
await Promise.all(Object.keys(entries).map((name) => bundleEntries([name], dist)));
