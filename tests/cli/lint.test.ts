import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { root } from '../../scripts/workspace.mjs';
import { cliJson, runCli } from '../support/cli.ts';
import { scratchDirectory } from '../support/processes.ts';

const scratch = scratchDirectory();
afterAll(() => scratch.remove());

const files = {
  'src/wrap.cl':
    '#include "wrap.h"\nkernel void k(global int4 *p) {\n  size_t i = get_global_id(0);\n  p[i] = wrap(p[i]);\n}\n',
  'lib/wrap.h': '#pragma once\n\nint4 wrap(int4 v) { return v % SIDE; }\n',
  'wrap.yaml': [
    'source: src/wrap.cl\nkernel: k\noptions: [-Ilib]\nparameters: { SIDE: [4, 5] }\ndefault: { SIDE: 5 }',
    'launch: { global: [4] }\narguments: [{ name: p, type: int, size: 16, fill: 9, output: true }]',
    'reference: { config: { SIDE: 5 } }',
  ].join('\n'),
  'phone.json': '{ "vendor": "ARM", "name": "Mali-G76" }',
};
for (const [name, text] of Object.entries(files)) {
  mkdirSync(dirname(join(scratch.path, name)), { recursive: true });
  writeFileSync(join(scratch.path, name), text);
}

const lint = (...args) => runCli(['lint', ...args], {}, scratch.path);
const placesIn = ({ stdout }) =>
  JSON.parse(stdout).findings.map(({ file, line, column, rule }) => `${file}:${line}:${column} ${rule}`);
const [division, sizeT] = ['lib/wrap.h:3:30 integer-division', 'src/wrap.cl:3:10 size-t'];

test('findings name the user’s own files and their GPUs, and are no failure', async () => {
  const { status, stdout } = await lint('src/wrap.cl', '-I', 'lib', '-DSIDE=5');
  expect(status).toBe(0);
  expect(stdout).toMatch(
    /^lib\/wrap.h:3:30: integer-division \(Adreno, Mali\)\n {2}\| int4 wrap.*\n.*\n {2}Fix: /,
  );
  expect(stdout).toMatch(/src\/wrap.cl:3:10: size-t \(Adreno\)[\s\S]*\n2 findings\.\n$/);
});

test('a spec is linted with its default config, which -D overrides', async () => {
  expect(placesIn(await lint('wrap.yaml', '--json'))).toEqual([division, sizeT]);
  expect(placesIn(await lint('wrap.yaml', '--json', '-D', 'SIDE=4'))).toEqual([sizeT]);
});

test('--strict fails on what is left for the device', async () => {
  const strict = await lint('wrap.yaml', '--device', 'phone.json', '--strict', '--json');
  expect([strict.status, placesIn(strict)]).toEqual([1, [division]]);
  const silenced = await lint(
    'wrap.yaml',
    '--device',
    'mali-g76',
    '--strict',
    '--ignore',
    'integer-division',
  );
  expect(silenced).toMatchObject({ status: 0, stdout: 'No findings for Mali G (Bifrost and later).\n' });
});

test('a missing include is a warning', async () => {
  const { status, stderr } = await lint('src/wrap.cl');
  expect(status).toBe(0);
  expect(stderr).toMatch(/^src\/wrap.cl:1:2: warning: error-directive: .*wrap.h.* was not found/);
});

test.each([
  [['none.cl'], 'Cannot read none.cl'],
  [['wrap.yaml', '--device', 'adrneo'], 'Did you mean "adreno"?'],
  [['wrap.yaml', '-D', '1=2'], '-D takes NAME or NAME=VALUE'],
  [['gemm/tiled', '--preset', 'constructor'], 'has no preset "constructor"'],
])('%j is bad input', async (args, message) => {
  expect(await lint(...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});

test.each([
  ['blur', ['integer-multiply']],
  ['heat', ['integer-multiply', 'scalar-access']],
  ['reduce', ['barrier', 'scalar-access']],
  ['saxpy', ['scalar-access']],
])('the example %s gets only %j', async (name, rules) => {
  const { findings, warnings } = await cliJson(['lint', join(root, 'examples', name, `${name}.yaml`)]);
  expect([findings.map(({ rule }) => rule), warnings]).toEqual([rules, []]);
});
