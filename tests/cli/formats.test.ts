import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { root } from '../../scripts/workspace.mjs';
import { cliJson, runCli } from '../support/cli.ts';
import { copyClusterTo } from '../support/cluster.ts';
import { scratchDirectory } from '../support/processes.ts';

const scratch = scratchDirectory();
afterAll(() => scratch.remove());

test('a T1 file is counted and tuned, and its trials are exported and imported again', async () => {
  const t1 = join(root, 'examples', 't1', 'add_rows.json');
  const data = ['--data', await copyClusterTo(join(scratch.path, 'farm'))];
  const out = join(scratch.path, 'results/');
  expect(await cliJson(['space', t1])).toMatchObject({ cartesian: 12, valid: 11 });
  const tuned = await cliJson(['tune', t1, '--budget', '2', ...data]);
  expect(tuned.models[0]).toMatchObject({ counts: { ok: 2 }, best: { verified: true } });

  const { files } = await cliJson(['export', '--format', 'kernel-tuner', '--out', out, ...data]);
  expect(readdirSync(out)).toEqual([expect.stringMatching(/^1-add_rows-.*\.kernel-tuner\.json$/)]);
  expect(await cliJson(['import', files[0].path, ...data])).toMatchObject({
    sweep: 2,
    counts: { ok: 2 },
    warnings: [],
  });
  const bundling = await runCli(['export', '2', '--out', out, ...data]);
  expect(bundling).toMatchObject({ status: 2, stderr: expect.stringContaining('Sweep 2 was imported') });
});
