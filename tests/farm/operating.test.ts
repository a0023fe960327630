import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { restoreBackup } from '@tunefarm/db';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { runCli } from '../support/cli.ts';
import { apiClient, query, startServices } from '../support/farm.ts';
import { scratchDirectory, startRedis, until } from '../support/processes.ts';
import { definesOf, enrolScripted, failedResult, okResult, specFiles } from '../support/scripted-agent.ts';

let services;
const scratch = scratchDirectory();
beforeAll(async () => {
  services = await startServices();
});
afterEach(() => services.stopFarms());
afterAll(() => services.stop().finally(scratch.remove));

const awkward = 'tab\t, line\n\\.\n, return\r, \u2028 and é';
const script = (plan) =>
  definesOf(plan).V === 3 ? failedResult('crash', awkward) : okResult(definesOf(plan).V / 3);
const get = (farm, path, token = farm.adminToken) =>
  fetch(`${farm.url}${path}`, { headers: { authorization: `Bearer ${token}` } });

async function tune(farm, agent, comment = '') {
  const { id } = await farm.api.sweeps.create.mutate({
    kernel: await farm.upload(specFiles({ V: [1, 2, 3] }, {}, comment)),
  });
  return agent.serve(id, script);
}

test('metrics count trials, devices and sweeps, and name no route that a caller made up', async () => {
  const farm = await services.startFarm();
  await tune(farm, await enrolScripted(farm));
  await get(farm, '/trpc/made.up');
  const text = await (await get(farm, '/metrics')).text();
  expect(text.split('\n')).toEqual(
    expect.arrayContaining([
      'tunefarm_trials_reported_total{outcome="ok"} 2',
      'tunefarm_leases_granted_total{kind="finals"} 1',
      'tunefarm_devices{status="idle"} 1',
      'tunefarm_sweeps{state="done"} 1',
      'tunefarm_request_seconds_count{route="/trpc/agent.report",status="200"} 3',
    ]),
  );
  expect(text).not.toContain('made.up');
});

test('health says which part is down', async () => {
  const redis = await startRedis();
  const farm = await services.startFarm({ redisUrl: redis.url, logLevel: 'silent' });
  expect((await get(farm, '/health')).status).toBe(200);
  await redis.stop();
  const response = await get(farm, '/health');
  expect([response.status, await response.json()]).toEqual([
    503,
    { ok: false, database: true, queue: false },
  ]);
});

test('pruning deletes old sweeps and their files, and keeps running sweeps and bundles', async () => {
  const farm = await services.startFarm();
  const agent = await enrolScripted(farm);
  const [old, recent] = [await tune(farm, agent, '// old\n'), await tune(farm, agent, '// recent\n')];
  await farm.api.bundles.publish.mutate({ name: 'kept', sweepIds: [old.id] });
  const bundle = await (await get(farm, '/export/bundles/kept')).text();
  const running = await farm.api.sweeps.create.mutate({ kernel: await farm.upload(specFiles({ V: [7] })) });
  await query(
    farm.databaseUrl,
    `UPDATE "Sweep" SET "finishedAt" = now() - interval '100 days' WHERE id = ${old.id}`,
  );
  await query(farm.databaseUrl, `UPDATE "FilePart" SET "usedAt" = now() - interval '100 days'`);
  const sweepIds = async () => (await farm.api.sweeps.list.query()).map(({ id }) => id);
  const sources = async () =>
    (await query(farm.databaseUrl, 'SELECT bytes FROM "FilePart"')).map(
      ({ bytes }) => String(bytes).split('\n')[0],
    );

  const olderThanMs = 90 * 86_400_000;
  expect(await farm.api.sweeps.prune.mutate({ olderThanMs, dryRun: true })).toEqual({ deleted: [old.id] });
  expect(await sources()).toContain('// old');
  await farm.api.sweeps.prune.mutate({ olderThanMs });
  expect(await sweepIds()).toEqual([running.id, recent.id]);
  expect(await sources()).not.toContain('// old');
  expect(await sources()).toContain('// recent');
  expect(await (await get(farm, '/export/bundles/kept')).text()).toBe(bundle);

  await expect(farm.api.sweeps.delete.mutate(running)).rejects.toThrow('is running. Cancel it first.');
  const lease = await agent.lease();
  expect((await get(farm, `/files/${lease.variants[0].plan.programs[0].sourceHash}`)).status).toBe(200);
  await farm.api.sweeps.cancel.mutate(running);
  await farm.api.sweeps.delete.mutate(running);
  await expect(agent.work(lease, script)).rejects.toThrow('There is no lease');
  expect(await sweepIds()).toEqual([recent.id]);
});

test('a backup of a working farm restores whole, and its sweep goes on', async () => {
  const farm = await services.startFarm();
  const agent = await enrolScripted(farm);
  const done = await tune(farm, agent);
  await farm.upload({ data: Uint8Array.from({ length: 5 << 20 }, (_, index) => index % 251) });
  await farm.api.bundles.publish.mutate({ name: 'kept', sweepIds: [done.id] });
  const running = await farm.api.sweeps.create.mutate({
    kernel: await farm.upload(specFiles({ V: 'range(4, 64)' })),
    strategy: 'exhaustive',
  });
  await agent.work(await agent.lease(), script);
  await agent.lease();

  const file = join(scratch.path, 'farm.gz');
  expect(await runCli(['backup', file, '--url', farm.url, '--token', farm.adminToken])).toMatchObject({
    status: 0,
  });
  const databaseUrl = await services.createDatabase();
  const restored = await runCli(['restore', file, '--data', scratch.path], { DATABASE_URL: databaseUrl });
  expect(restored).toMatchObject({ status: 0, stderr: expect.stringContaining('2 sweeps with 51 trials') });

  const tables = await query(databaseUrl, `SELECT tablename FROM pg_tables WHERE schemaname = 'public'`);
  for (const { tablename } of tables.filter(({ tablename }) => !/^(_|Setting|Token)/.test(tablename))) {
    const dump = (url) => query(url, `SELECT md5(row::text) FROM "${tablename}" row ORDER BY 1`);
    expect(await dump(databaseUrl), tablename).toEqual(await dump(farm.databaseUrl));
  }
  const next = await services.startFarm({ databaseUrl });
  await apiClient(next.url, agent.token).agent.leave.mutate({ deviceId: agent.deviceId });
  expect((await (await enrolScripted(next)).serve(running.id, script)).searches[0].counts).toEqual({
    ok: 60,
  });
  expect((await tune(next, await enrolScripted(next))).id).toBe(running.id + 1);
});

test('a farm that has only been probed restores, and its first sweep is number 1', async () => {
  const farm = await services.startFarm();
  await enrolScripted(farm);
  await farm.api.probes.start.mutate({ quick: true });
  const backup = gunzipSync(Buffer.from(await (await get(farm, '/backup')).arrayBuffer()));
  const databaseUrl = await services.createDatabase();
  expect(await restoreBackup(databaseUrl, [backup])).toEqual({ sweeps: 0, trials: 0 });
  const next = await services.startFarm({ databaseUrl });
  const kernel = await next.upload(specFiles({ V: [1] }));
  expect(await next.api.sweeps.create.mutate({ kernel })).toEqual({ id: 1 });
});

test("a token's use is noted, at most once a minute", async () => {
  const farm = await services.startFarm();
  const { id, secret } = await farm.api.tokens.create.mutate({ name: 'ci', role: 'viewer' });
  const lastUse = async () => (await farm.api.tokens.list.query()).find((each) => each.id === id).lastUsedAt;
  const use = () => get(farm, '/metrics', secret).then(lastUse);
  expect(await lastUse()).toBeNull();
  const first = await use();
  expect(first).not.toBeNull();
  expect(await use()).toBe(first);
  await query(farm.databaseUrl, `UPDATE "Token" SET "lastUsedAt" = now() - interval '2 minutes'`);
  expect(Date.parse(await use())).toBeGreaterThan(Date.parse(first));
});

test('a restore that cannot be whole changes nothing', async () => {
  const farm = await services.startFarm();
  await tune(farm, await enrolScripted(farm));
  const packed = Buffer.from(await (await get(farm, '/backup')).arrayBuffer());
  const text = gunzipSync(packed);
  const restore = (url, bytes) => restoreBackup(url, [bytes]);
  await expect(restore(farm.databaseUrl, text)).rejects.toThrow('A coordinator is using the database');
  await farm.stop();
  await until(
    async () =>
      (await query(farm.databaseUrl, 'SELECT FROM pg_stat_activity WHERE datname = current_database()'))
        .length === 1,
  );
  await expect(restore(farm.databaseUrl, text)).rejects.toThrow('results of its own');

  const empty = await services.createDatabase();
  await expect(restore(empty, text.subarray(0, -4))).rejects.toThrow('ends in the middle');
  await expect(restore(empty, Buffer.from('{}\n'))).rejects.toThrow('not a backup');
  await expect(restore(empty, Buffer.from(String(text).replace('"],', '","9999_later"],')))).rejects.toThrow(
    'newer tunefarm',
  );
  const file = join(scratch.path, 'cut.gz');
  writeFileSync(file, packed.subarray(0, -4));
  const cut = await runCli(['restore', file, '--data', scratch.path], { DATABASE_URL: empty });
  expect(cut).toMatchObject({ status: 2, stderr: expect.stringContaining('damaged, cut off') });
  expect(await query(empty, `SELECT FROM pg_tables WHERE schemaname = 'public'`)).toEqual([]);
});
