import { cpSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { bundleEntries, entries, root } from '../../../scripts/bundle-entries.mjs';
import { buildAgent } from './build-agent.mjs';
import { dependenciesOf, notices, packagesOf } from './notices.mjs';

const dist = fileURLToPath(new URL('../dist', import.meta.url));
// Each apart, so that the runner loads no chunk that it shares with the coordinator.
const bundles = await Promise.all(Object.keys(entries).map((name) => bundleEntries([name], dist)));
await buildAgent(join(dist, 'agent'));

// Its package holds 23 MB of other languages' grammars, so this one is carried along instead.
const grammar = 'node_modules/@repomix/tree-sitter-wasms/out/tree-sitter-c.wasm';
cpSync(join(root, grammar), join(dist, grammar));

const inlined = packagesOf([...bundles.flatMap(({ inputs }) => inputs), grammar]);
writeFileSync(join(dist, 'THIRD-PARTY-NOTICES.txt'), notices([...inlined, ...dependenciesOf('apps/web')]));

// A command that is running may still load a chunk of the last build, so old ones go only later.
// Until then they are kept out of the package.
const current = new Set(bundles.flatMap(({ outputs }) => outputs));
const chunks = readdirSync(join(dist, 'chunks')).map((name) => join(dist, 'chunks', name));
const packed = chunks.filter((path) => current.has(path)).map((path) => `!/chunks/${basename(path)}\n`);
writeFileSync(join(dist, '.npmignore'), `/chunks/*\n${packed.join('')}`);
for (const chunk of chunks.filter(
  (path) => statSync(path).ctimeMs < Date.now() - 600_000 && !current.has(path),
))
  rmSync(chunk);
