import { expect, test } from 'vitest';
import { cliJson, runCli } from '../support/cli.ts';

const space = ['space', 'conv2d/rgba', '--problem', 'romou-k1-28-256-256', '--device'];

test('space prunes by a published profile, unless it is told not to', async () => {
  const [pruned, whole] = await Promise.all([
    cliJson([...space, 'adreno-640']),
    cliJson([...space, 'adreno-640', '--no-pruning']),
  ]);
  const rulesOf = ({ constraints }) => constraints.filter(({ name }) => name?.endsWith(' rule'));
  expect(rulesOf(pruned)).toHaveLength(6);
  expect(rulesOf(whole)).toEqual([]);
  expect(pruned.valid + rulesOf(pruned).reduce((sum, row) => sum + row.pruned, 0)).toBe(whole.valid);
});

test('space says which rules a profile cannot feed, and which devices it knows', async () => {
  const [mali, unknown] = await Promise.all([
    runCli([...space, 'mali-g76']),
    runCli([...space, 'adreno-64']),
  ]);
  expect(mali.stdout).toContain('Skipped: buffer rule, warp rule, L1 rule, as the profile lacks the figure.');
  expect(unknown.status).toBe(2);
  expect(unknown.stderr).toContain('adreno-630, adreno-640, mali-g76');
});
