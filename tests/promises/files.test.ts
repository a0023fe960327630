// What users keep outside a farm: every release's bundle, specs and adaptation states.
import { cpSync } from 'node:fs';
import { join } from 'node:path';
import { lookup, readBundle } from '@tunefarm/bundle';
import { afterAll, describe, expect, test } from 'vitest';
import { openDevice } from '../../packages/runner/src/app/index.ts';
import { run, strictly } from '../bundles/compile.ts';
import { scratchDirectory } from '../support/processes.ts';
import { adaptInC, adaptInNode, fastestTile, withHeader } from './adaptation.ts';
import { answerOf } from './plan-facts.ts';
import { listReleases } from './releases.ts';
import { specFacts } from './spec-facts.ts';

const scratch = scratchDirectory();
afterAll(() => scratch.remove());

describe.each(listReleases())('from release %s', (version, release) => {
  const bundle = readBundle(release.text('bundle.json'));

  test('the bundle gives the same answers', () => {
    const lookups = release.json('lookups.json');
    expect(new Set(lookups.map(({ answer }) => answer.size))).toEqual(
      new Set(['tuned', 'nearest', 'guarded']),
    );
    for (const { question, answer } of lookups) expect(answerOf(bundle, question)).toMatchObject(answer);
  });

  test("the bundle's plan runs on this machine's device", async () => {
    const device = openDevice({ cacheDirectory: null });
    try {
      const reduce = await device.prepare(lookup(bundle, device.info, 'reduce', { n: 4096 }).plan);
      const total = new Float32Array(1);
      await reduce.run({ total, x: Float32Array.from({ length: 4096 }, (_, index) => index % 4) });
      expect([...total]).toEqual([6144]);
    } finally {
      await device.close();
    }
  });

  test("the release's C app compiles against today's header", async () => {
    const flags = ['-std=c99', ...strictly, '-fsyntax-only', '-I.', release.path('app.c')];
    await expect(withHeader(bundle, (folder) => run(folder, 'cc', flags))).resolves.toBe('');
  });

  const { device, specs } = release.json('specs.json');
  test.each(Object.entries(specs))('%s means what it meant', (path, facts) => {
    expect(specFacts(release.path('specs', path), device)).toMatchObject(facts);
  });

  const adapters = {
    node: (folder) => adaptInNode(bundle, folder),
    c: (folder) => adaptInC(bundle, release.path('adapt.c'), folder),
  };
  test.each(Object.entries(adapters))(
    'an app in %s resumes at the tile that it had found',
    async (name, adapt) => {
      const folder = join(scratch.path, version, name);
      cpSync(release.path('state', name), folder, { recursive: true });
      expect(await adapt(folder)).toMatchObject({ first: fastestTile, best: fastestTile });
    },
  );
});
