import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { root } from '../../scripts/workspace.mjs';
import { cliJson, runCli, startUp } from '../support/cli.ts';
import { copyClusterTo } from '../support/cluster.ts';
import { scratchDirectory } from '../support/processes.ts';

const folder = scratchDirectory();
afterAll(() => folder.remove());

const example = (name) => join(root, 'examples', name, `${name}.yaml`);

test('space counts every family of a spec', async () => {
  const { families, problem } = await cliJson(['space', example('diffusion'), '--problem', 'large,steps=9']);
  expect(problem).toEqual({ width: 4096, height: 4096, steps: 9, border: 'edge' });
  expect(families.map(({ family }) => family)).toEqual([
    'diffusion/plain',
    'diffusion/coalesced',
    'diffusion/hexagonal',
  ]);
  expect((await cliJson(['space', example('unsharp')])).families[0].parameters[0].values).toContain('aaaa');
});

test("a mistake in a spec's problem is refused with its place", async () => {
  const path = join(folder.path, 'flat.yaml');
  writeFileSync(path, 'taps: [1, 2, 1]\nproblem: { width: 64, height: 64 }');
  const { status, stderr } = await runCli(['tune', path]);
  expect(status).toBe(2);
  expect(stderr).toContain('flat.yaml:2:10: A flat problem has no "height"');
});

test("a user's stencil races all families, is exported, and goes stale when its taps change", {
  timeout: 180_000,
}, async () => {
  const [path, bundle, data] = ['wave.yaml', 'bundle.json', 'data'].map((name) => join(folder.path, name));
  const write = (weight, comment = '') =>
    writeFileSync(path, `${comment}taps: [${weight}, 0.5, 0.25]\nproblem: { width: 999, steps: 5 }`);
  const up = await startUp(await copyClusterTo(data));
  try {
    const stale = async () => (await cliJson(['retune', path, '--dry-run', '--data', data])).stale;
    write(0.25);
    const { models } = await cliJson(['tune', path, '--budget', '3', '--out', bundle, '--data', data]);
    expect(models[0].counts).toEqual({ ok: 3 });
    expect(models[0].trials.map(({ family }) => family).sort()).toEqual([
      'wave/coalesced',
      'wave/hexagonal',
      'wave/plain',
    ]);
    expect(JSON.parse(readFileSync(bundle, 'utf8')).operations).toMatchObject([
      { name: 'wave', defaults: { width: 999 } },
    ]);
    write(0.25, '# A comment changes nothing.\n');
    expect(await stale()).toEqual([]);
    write(0.125);
    expect(await stale()).toMatchObject([{ operation: 'wave', reason: 'source' }]);
  } finally {
    await up.stop();
  }
});
