// What needs a coordinator: every release's database, and the interfaces that it offered.
import { createReadStream } from 'node:fs';
import { createGunzip } from 'node:zlib';
import { readBundle } from '@tunefarm/bundle';
import { restoreBackup } from '@tunefarm/db';
import { hashBytes } from '@tunefarm/plan/hash';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { migrations } from '../../packages/db/src/generated/migrations.ts';
import { apiClient, query, startServices } from '../support/farm.ts';
import { farmFacts } from './farm-facts.ts';
import { breaksBetween } from './interfaces/outline.ts';
import { readInterfaces } from './interfaces/read.ts';
import { answerOf } from './plan-facts.ts';
import { bundleName, listReleases, secretOf } from './releases.ts';

let services;
beforeAll(async () => {
  services = await startServices();
});
afterEach(() => services.stopFarms());
afterAll(() => services.stop());

describe.each(listReleases())('from release %s', (_version, release) => {
  const facts = release.json('farm.json');
  const loaders = {
    'SQL dump': (url) => query(url, release.text('database.sql')),
    backup: (url) => restoreBackup(url, createReadStream(release.path('backup.gz')).pipe(createGunzip())),
  };

  test.each(Object.entries(loaders))('the %s opens whole, and the farm goes on', async (_name, load) => {
    const databaseUrl = await services.createDatabase();
    await load(databaseUrl);
    const farm = await services.startFarm({ databaseUrl });
    expect(await farmFacts(farm.api)).toMatchObject(facts);

    // A migration that was edited after its release would never reach a farm that had applied it.
    const ledger = await query(
      databaseUrl,
      'SELECT checksum FROM _prisma_migrations ORDER BY migration_name',
    );
    expect(ledger.map(({ checksum }) => checksum)).toEqual(migrations.map(({ sql }) => hashBytes(sql)));

    await expect(apiClient(farm.url, secretOf('revoked')).tokens.me.query()).rejects.toThrow('revoked');
    const headers = { authorization: `Bearer ${secretOf('build')}` };
    const download = async (path) =>
      readBundle(await (await fetch(`${farm.url}/export/${path}`, { headers })).text());
    const [{ checksum, sweepIds }] = facts.bundles;
    expect((await download(`bundles/${bundleName}@1`)).checksum).toBe(checksum);
    expect(release.json('bundle.json').checksum).toBe(checksum);

    // Plans for other sizes come from today's code. Those that were timed must come out as they went in.
    const fresh = await download(`sweeps/${sweepIds}`);
    for (const { question, answer } of release
      .json('lookups.json')
      .filter((each) => each.answer.size === 'tuned'))
      expect(answerOf(fresh, question)).toMatchObject(answer);

    const stored = facts.sweeps.find(({ kernel }) => kernel === 'reduce');
    const { id } = await farm.api.sweeps.create.mutate({ kernel: { sweep: stored.id } });
    expect(id).toBeGreaterThan(facts.sweeps[0].id);
    expect(await farm.api.sweeps.get.query({ id })).toMatchObject({ kernel: 'reduce', state: 'running' });
  });

  test('the farm that was saved had one of everything', () => {
    const bestOf = (kernel) => facts.sweeps.find((sweep) => sweep.kernel === kernel).searches[0].best;
    for (const kernel of ['gemm/tiled', 'heat', 'reduce']) expect(bestOf(kernel).timeMs).toBeGreaterThan(0);
    expect(bestOf('recorded')).toMatchObject({ config: { WG: 64, UNROLL: 1 }, timeMs: 2.5 });
    expect(facts.networks[0].tables[0].totalMs).toBeGreaterThan(0);
    expect(facts.devices.some(({ profile }) => profile.peakGflops)).toBe(true);
    expect(facts.tokens).toContainEqual({ name: 'build', role: 'viewer' });
  });

  test('no command, flag, route, field or export is gone, and none is newly required', async () => {
    const then = release.json('interfaces.json');
    const now = await readInterfaces(await services.startFarm(), readBundle(release.text('bundle.json')));
    expect(Object.keys(then)).toEqual(['cli', 'trpc', 'http', 'node', 'c']);
    expect(breaksBetween(then, now)).toEqual([]);
  });
});
