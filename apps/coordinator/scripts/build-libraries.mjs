// Gathers the code that exported bundles carry into src/generated/libraries.ts, so that a coordinator
// needs no files beside it.
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';
import { root } from '../../../scripts/workspace.mjs';

const read = (...path) => readFileSync(join(root, ...path), 'utf8').replaceAll('\r\n', '\n');

async function bundle(entry, options) {
  const settings = { absWorkingDir: root, entryPoints: [entry], bundle: true, format: 'esm', write: false };
  return (await build({ ...settings, ...options })).outputFiles[0].text;
}

function declarations() {
  const out = mkdtempSync(join(tmpdir(), 'tunefarm-types-'));
  const compiler = join(root, 'node_modules', 'typescript', 'bin', 'tsc');
  const flags =
    '--ignoreConfig --declaration --emitDeclarationOnly --allowImportingTsExtensions --strict --noCheck';
  const emit = (entry) =>
    execFileSync(process.execPath, [compiler, ...flags.split(' '), '--outDir', out, join(root, entry)], {
      stdio: 'inherit',
    });
  try {
    emit('packages/bundle/src/index.ts');
    const files = readdirSync(out, { recursive: true }).filter((path) => path.endsWith('.d.ts'));
    return Object.fromEntries(
      files
        .sort()
        .map((path) => [
          path.replaceAll('\\', '/'),
          readFileSync(join(out, path), 'utf8').replaceAll(".ts'", ".js'"),
        ]),
    );
  } finally {
    rmSync(out, { recursive: true });
  }
}

/** Each header comes after those that it includes. */
function joinHeaders(name, seen) {
  if (seen.has(name)) return '';
  seen.add(name);
  const text = read('packages/bundle/c', name);
  const include = /^#include "(.+)"\n/gm;
  const before = [...text.matchAll(include)].map(([, included]) => joinHeaders(included, seen));
  return `${before.join('')}${text.replace(include, '').replace(/\n{3,}/g, '\n\n')}\n`;
}

const joined = new Set();
const libraries = {
  c: ['tunefarm_run.h', 'tunefarm_record.h'].map((name) => joinHeaders(name, joined)).join(''),
  lookup: await bundle('packages/bundle/src/index.ts', { minify: true, target: 'es2022' }),
  lookupTypes: declarations(),
  run: await bundle('packages/runner/src/app/index.ts', {
    platform: 'node',
    target: 'node20',
    external: ['koffi'],
  }),
  runTypes: read('packages/runner/src/app/types.ts').replace('@tunefarm/plan', './index.js'),
  koffiVersion: JSON.parse(read('packages/runner/package.json')).dependencies.koffi,
};

const generated = join(root, 'apps/coordinator/src/generated');
mkdirSync(generated, { recursive: true });
writeFileSync(
  join(generated, 'libraries.ts'),
  `export const libraries = ${JSON.stringify(libraries, null, 2)};\n`,
);
