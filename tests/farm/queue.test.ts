import { execFileSync } from 'node:child_process';
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { createLog } from '../../apps/coordinator/src/log.ts';
import { openQueues, searchQueue } from '../../apps/coordinator/src/queues.ts';
import { query, startServices } from '../support/farm.ts';
import { freePort, startRedis, until } from '../support/processes.ts';
import { definesOf, enrolScripted, okResult, specFiles } from '../support/scripted-agent.ts';

let services;
let redis;
beforeAll(async () => {
  [services, redis] = await Promise.all([startServices(), startRedis()]);
});
afterEach(() => services.stopFarms());
afterAll(() => Promise.all([services.stop(), redis.stop()]));

const redisCli = (...args) =>
  execFileSync('redis-cli', ['-u', redis.url, ...args], { encoding: 'utf8' }).trim();
const bowl = (plan) => okResult(1 + Math.abs(definesOf(plan).V - 7));

describe.each(['Postgres', 'Redis'])('with the queue on %s', (backend) => {
  const options = (more = {}) => ({ redisUrl: backend === 'Redis' ? redis.url : undefined, ...more });

  async function start({ values = 'range(1, 41)', request = {}, ...more } = {}) {
    const farm = await services.startFarm(options(more));
    const agent = await enrolScripted(farm);
    const kernel = await farm.upload(specFiles({ V: values }));
    const { id } = await farm.api.sweeps.create.mutate({ kernel, strategy: 'exhaustive', ...request });
    const search = async () => (await farm.api.sweeps.get.query({ id })).searches[0];
    return { farm, agent, id, search };
  }

  async function jobCount(farm) {
    if (backend === 'Postgres')
      return Number((await query(farm.databaseUrl, 'SELECT count(*) FROM bullmq.job'))[0].count);
    const [{ value }] = await query(farm.databaseUrl, 'SELECT value FROM "Setting"');
    return redisCli('keys', `*${value}*:batch-*`)
      .split('\n')
      .filter((key) => key && !key.endsWith(':lock')).length;
  }

  async function emptyQueue(farm) {
    if (backend === 'Redis') redisCli('flushall');
    else await query(farm.databaseUrl, 'TRUNCATE bullmq.job CASCADE');
  }

  test('a lease is a job of that backend, and none is left when the sweep ends', async () => {
    const { farm, agent, id } = await start();
    const lease = await agent.lease();
    expect(await jobCount(farm)).toBe(1);
    await agent.work(lease, bowl);
    const sweep = await agent.serve(id, bowl);
    expect(sweep.state).toBe('done');
    expect(sweep.searches[0]).toMatchObject({
      counts: { ok: 40 },
      winner: { config: { V: 7 }, timeMs: 1, speedUp: 7 },
    });
    expect(await jobCount(farm)).toBe(0);
  });

  test('two devices of one model share a sweep, and one of them runs the finals', async () => {
    const { farm, agent, id } = await start();
    const other = await enrolScripted(farm);
    const seen = [];
    const script = (name) => (plan, lease) => {
      seen.push({ name, kind: lease.kind, V: definesOf(plan).V });
      return bowl(plan);
    };
    await Promise.all([agent.serve(id, script('a')), other.serve(id, script('b'))]);
    const of = (kind) => seen.filter((each) => each.kind === kind);
    expect(
      of('trials')
        .map(({ V }) => V)
        .sort((a, b) => a - b),
    ).toEqual(Array.from({ length: 40 }, (_, i) => i + 1));
    expect(new Set(of('trials').map(({ name }) => name)).size).toBe(2);
    expect(new Set(of('finals').map(({ name }) => name)).size).toBe(1);
  });

  test('reporting twice stores once, and the first report stands', async () => {
    const { agent, search } = await start();
    const { id: leaseId, variants } = await agent.lease();
    const report = (timeMs) =>
      agent.api.report.mutate({
        leaseId,
        trials: [{ trialId: variants[0].trialId, result: okResult(timeMs) }],
      });
    await report(5);
    await Promise.all([report(1), report(2)]);
    expect(await search()).toMatchObject({ results: 1, counts: { ok: 1 }, bestMs: 5 });
  });

  test('a silent lease goes to another device, and its late result still counts once', async () => {
    const { farm, agent, id, search } = await start({ values: [5, 6, 7], leaseMs: 1500 });
    const silent = await agent.lease();
    await until(
      async () => (await query(farm.databaseUrl, 'SELECT FROM "Batch" WHERE losses = 1')).length === 3,
    );
    const late = {
      leaseId: silent.id,
      trials: [{ trialId: silent.variants[2].trialId, result: okResult(0.5) }],
    };
    expect(await agent.api.report.mutate(late)).toEqual({ stop: true });
    expect(await search()).toMatchObject({ results: 1, bestMs: 0.5 });
    const sweep = await (await enrolScripted(farm)).serve(id, bowl);
    expect(sweep.searches[0].counts).toEqual({ ok: 3 });
  });

  test('a lease whose answer was lost is given out again, with no blame', async () => {
    const { agent } = await start();
    const first = await agent.lease();
    expect((await agent.lease()).variants).toEqual(first.variants);
  });

  test('a pause takes the lease back, and a resume goes on where it stopped', async () => {
    const { farm, agent, id, search } = await start();
    const lease = await agent.lease();
    await farm.api.sweeps.pause.mutate({ id });
    await agent.work(lease, bowl);
    expect((await search()).results).toBe(1);
    expect(await agent.lease()).toBeNull();
    await farm.api.sweeps.resume.mutate({ id });
    expect((await agent.serve(id, bowl)).searches[0].counts).toEqual({ ok: 40 });
  });

  test('a cancel keeps what was measured, even what was in flight', async () => {
    const { farm, agent, id } = await start();
    const lease = await agent.lease();
    await farm.api.sweeps.cancel.mutate({ id });
    await agent.work(lease, bowl);
    expect(await agent.lease()).toBeNull();
    expect(await farm.api.sweeps.get.query({ id })).toMatchObject({
      state: 'cancelled',
      searches: [{ counts: { ok: 1 } }],
    });
    expect(await query(farm.databaseUrl, 'SELECT FROM "Trial"')).toHaveLength(1);
    expect(await jobCount(farm)).toBe(0);
    await expect(farm.api.sweeps.resume.mutate({ id })).rejects.toThrow(
      'cannot be resumed: its state is "cancelled"',
    );
  });

  test('every call to a queue ends, though the queue is dropped meanwhile', async () => {
    const urls = options({ databaseUrl: await services.createDatabase() });
    const queues = await openQueues(urls, { farmId: 'dropping', log: createLog('silent') });
    onTestFinished(queues.close);
    let pending = 0;
    async function keepCalling(call, isDropped) {
      pending++;
      while (!isDropped()) await call();
      pending--;
    }
    for (let searchId = 1; searchId <= 5; searchId++) {
      const name = searchQueue(searchId);
      const calls = [
        () => queues.add({ id: 1, kind: 'trials', searchId }),
        () => queues.take(name, 1),
        () => queues.complete(name, { jobId: 'gone', deviceId: 1 }),
        () => queues.drop(name),
      ];
      let dropped = false;
      for (const call of calls) void keepCalling(call, () => dropped);
      void keepCalling(
        () => queues.drop(name).then(() => (dropped = true)),
        () => dropped,
      );
      await expect.poll(() => pending, { timeout: 30_000 }).toBe(0);
    }
  });

  test('an emptied queue is rebuilt from Postgres', async () => {
    const { farm, agent, id } = await start();
    const other = await enrolScripted(farm);
    const held = await other.lease();
    await agent.api.finish.mutate({ leaseId: (await agent.lease()).id, end: { kind: 'returned' } });
    expect(await jobCount(farm)).toBe(2);
    await emptyQueue(farm);
    await other.work(held, bowl);
    expect((await agent.serve(id, bowl)).searches[0].counts).toEqual({ ok: 40 });
  });

  test('a new coordinator takes over the strategy and the open lease', async () => {
    const { farm, agent, id } = await start({ request: { strategy: 'auto', budget: { trials: 20 } } });
    await agent.work(await agent.lease(), bowl);
    const held = await agent.lease();
    await farm.stop();
    const next = await services.startFarm(
      options({ databaseUrl: farm.databaseUrl, port: Number(new URL(farm.url).port) }),
    );
    // The first request may meet a connection to the old server.
    await until(() =>
      agent.work(held, bowl).then(
        () => true,
        () => false,
      ),
    );
    const sweep = await (await enrolScripted(next)).serve(id, bowl);
    expect(sweep.searches[0]).toMatchObject({ counts: { ok: 20 }, winner: { config: { V: 7 } } });
  });

  test('two coordinators serve one sweep', async () => {
    const { farm, agent, id } = await start({ request: { strategy: 'tabu', budget: { trials: 30 } } });
    const other = await enrolScripted(await services.startFarm(options({ databaseUrl: farm.databaseUrl })));
    const [sweep] = await Promise.all([agent.serve(id, bowl), other.serve(id, bowl)]);
    expect(sweep).toMatchObject({ state: 'done', searches: [{ counts: { ok: 30 } }] });
  });

  test('a variant that takes its agent down is quarantined, and no other', async () => {
    const { farm, agent, id } = await start({ values: [1, 2, 3] });
    let deaths = 0;
    const dieAtTwo = (plan) => {
      if (definesOf(plan).V === 2) throw new Error('reboot');
      return bowl(plan);
    };
    while (deaths < 10 && !(await agent.serve(id, dieAtTwo).catch(() => null))) {
      deaths++;
      await agent.restart();
    }
    const [search] = (await farm.api.sweeps.get.query({ id })).searches;
    const trials = await farm.api.sweeps.trials.query({ searchId: search.id });
    expect(deaths).toBe(3);
    expect(search.counts).toEqual({ ok: 2, crash: 1 });
    expect(trials.find((trial) => trial.config.V === 2).message).toContain('Quarantined');
  });
});

test('an unreachable Redis is named, without its password', async () => {
  const port = await freePort();
  const redisUrl = `redis://user:hunter2@127.0.0.1:${port}`;
  await expect(services.startFarm({ redisUrl })).rejects.toThrow(
    `Cannot reach Redis at redis://user@127.0.0.1:${port} (REDIS_URL)`,
  );
});
