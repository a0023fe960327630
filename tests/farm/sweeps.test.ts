import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { query, startServices } from '../support/farm.ts';
import {
  definesOf,
  enrolScripted,
  failedResult,
  okResult,
  specFiles,
  wrongResult,
} from '../support/scripted-agent.ts';

let services;
let farm;
let agent;
beforeAll(async () => {
  services = await startServices();
});
beforeEach(async () => {
  farm = await services.startFarm();
  agent = await enrolScripted(farm);
});
afterEach(() => services.stopFarms());
afterAll(() => services.stop());

const byV = (plan) => okResult(definesOf(plan).V);

async function create(files, request = {}) {
  return (await farm.api.sweeps.create.mutate({ kernel: await farm.upload(files), ...request })).id;
}

/** Runs a sweep to its end. `measured` holds the defines of each variant that the device was sent. */
async function tune(files, request = {}, script = byV, device = agent) {
  const measured = [];
  const sweep = await device.serve(await create(files, request), (plan, lease) => {
    if (lease.kind === 'trials') measured.push(definesOf(plan));
    return script(plan, lease);
  });
  return { sweep, search: sweep.searches[0], measured };
}

describe('budgets', () => {
  test('100 trials on 3 configs end when the space is used up', async () => {
    const { search } = await tune(specFiles({ V: [1, 2, 3] }), { budget: { trials: 100 } });
    expect(search).toMatchObject({ counts: { ok: 3 }, message: 'Every valid config was tried.' });
  });

  test('trials are counted exactly, the default config first, and finals are not among them', async () => {
    const { search, measured } = await tune(specFiles({ V: 'range(1, 500)' }, { default: { V: 77 } }), {
      budget: { trials: 9 },
    });
    expect(search.counts).toEqual({ ok: 9 });
    expect(measured).toHaveLength(9);
    expect(measured[0]).toEqual({ V: 77 });
  });

  test('a budget of 0, an unknown strategy and an empty space are refused, and queue nothing', async () => {
    const files = specFiles({ V: [1, 2, 3] });
    await expect(create(files, { budget: { trials: 0 } })).rejects.toThrow(/budget\.trials/);
    await expect(create(files, { strategy: 'randon' })).rejects.toThrow('Did you mean "random"?');
    const constraints = ['V > 1', 'V > device.maxWorkGroupSize'];
    await expect(create(specFiles({ V: [1, 2, 3] }, { constraints }))).rejects.toThrow(
      'V > device.maxWorkGroupSize',
    );
    expect(await farm.api.sweeps.list.query()).toEqual([]);
  });

  test('a budget in time ends with finals, and a pause does not eat it', async () => {
    const id = await create(specFiles({ V: 'range(1, 100000)' }), { budget: { timeMs: 3600_000 } });
    await agent.work(await agent.lease(), byV);
    const deadline = async () => Date.parse((await farm.api.sweeps.get.query({ id })).searches[0].deadlineAt);
    const before = await deadline();
    await farm.api.sweeps.pause.mutate({ id });
    await sleep(200);
    await farm.api.sweeps.resume.mutate({ id });
    expect((await deadline()) - before).toBeGreaterThanOrEqual(190);
    await query(farm.databaseUrl, 'UPDATE "Search" SET "deadlineAt" = now()');
    const [search] = (await agent.serve(id, byV)).searches;
    expect(search).toMatchObject({
      state: 'done',
      message: 'The budget of time is used up.',
      winner: { config: { V: 1 } },
    });
    expect(await query(farm.databaseUrl, 'SELECT FROM "Trial" WHERE outcome IS NULL')).toEqual([]);
  });

  test('patience stops a search that makes no progress', async () => {
    const { search } = await tune(specFiles({ V: 'range(1, 1000)' }), { budget: { patience: 10 } });
    expect(search).toMatchObject({ results: 11, message: 'No progress in 10 trials.' });
  });
});

describe('winners', () => {
  test('the finals decide, not the first timing', async () => {
    const script = (plan, { kind }) =>
      okResult((kind === 'finals' ? [9, 2, 1] : [9, 1, 1.1])[definesOf(plan).V - 1]);
    const { search } = await tune(specFiles({ V: [1, 2, 3] }), {}, script);
    expect(search.winner).toMatchObject({ config: { V: 3 }, timeMs: 1, speedUp: 9, ties: [] });
  });

  test('a variant that was timed while the device was slow still reaches the finals', async () => {
    const drifted = (V) => (V === 12 ? okResult(30, { drift: 60 }) : okResult(V));
    const script = (plan, { kind }) =>
      kind === 'trials' ? drifted(definesOf(plan).V) : okResult(definesOf(plan).V % 12 || 0.5);
    const { search } = await tune(specFiles({ V: 'range(1, 13)' }), { strategy: 'exhaustive' }, script);
    expect(search.winner.config).toEqual({ V: 12 });
  });

  test('a finalist that turns out wrong cannot win', async () => {
    const script = (plan, { kind }) =>
      kind === 'finals' && definesOf(plan).V === 1 ? wrongResult() : byV(plan);
    const { search } = await tune(specFiles({ V: [1, 2, 3] }), {}, script);
    expect(search).toMatchObject({
      counts: { ok: 2, 'wrong-result': 1 },
      bestMs: 2,
      winner: { config: { V: 2 } },
    });
  });

  test('a parameter that the source ignores costs no trial on the device, and comes out as a tie', async () => {
    const { search, measured } = await tune(specFiles({ V: [1, 2], UNUSED: [1, 2, 3] }));
    expect(measured).toHaveLength(2);
    expect(search.counts).toEqual({ ok: 6 });
    const level = [search.winner.config, ...search.winner.ties];
    expect(level.map(({ V, UNUSED }) => [V, UNUSED]).sort()).toEqual([
      [1, 1],
      [1, 2],
      [1, 3],
    ]);
  });

  test('when every variant is wrong in the same place, it stops early and suspects the reference', async () => {
    const { sweep, search } = await tune(specFiles({ V: 'range(1, 200)' }), {}, () => wrongResult(5));
    expect(sweep.state).toBe('failed');
    expect(search.results).toBe(8);
    expect(search.message).toMatch(/stopped early.*out\[5\].*reference may be at fault/s);
  });

  test('variants that are wrong in different places do not stop it', async () => {
    const script = (plan) => (definesOf(plan).V < 20 ? wrongResult(definesOf(plan).V) : byV(plan));
    const { search } = await tune(specFiles({ V: 'range(1, 21)' }), { strategy: 'exhaustive' }, script);
    expect(search.winner.config).toEqual({ V: 20 });
  });

  test('a reference that fails ends the search with its message', async () => {
    const id = await create(specFiles({ V: [1, 2] }));
    await agent.api.finish.mutate({
      leaseId: (await agent.lease()).id,
      end: { kind: 'workload-failed', message: 'No reference.' },
    });
    expect(await farm.api.sweeps.get.query({ id })).toMatchObject({
      state: 'failed',
      searches: [{ message: 'No reference.' }],
    });
  });

  test('a log with bytes that Postgres refuses is stored all the same', async () => {
    const { search } = await tune(specFiles({ V: [1] }), {}, () =>
      failedResult('compile-error', 'a\0b\ud800'),
    );
    expect((await farm.api.sweeps.trials.query({ searchId: search.id }))[0].message).toBe('a\ufffdb\ufffd');
  });
});

describe('earlier results', () => {
  const files = specFiles({ V: [1, 2, 3] });

  test('a plan is measured once on a device model, unless the sweep is fresh', async () => {
    await tune(files);
    const again = await tune(files);
    expect(again.measured).toEqual([]);
    expect(again.search).toMatchObject({ counts: { ok: 3 }, reused: 3, winner: { config: { V: 1 } } });
    expect((await tune(files, { fresh: true })).measured).toHaveLength(3);
    expect((await tune(files, { problems: ['n=128'] })).measured).toHaveLength(3);
  });

  test('a timeout is tried again under a longer deadline', async () => {
    await tune(files, { timeoutMs: 1000 }, (plan) =>
      definesOf(plan).V === 3 ? failedResult('timeout') : byV(plan),
    );
    expect((await tune(files, { timeoutMs: 500 })).measured).toEqual([]);
    expect((await tune(files, { timeoutMs: 2000 })).measured).toEqual([{ V: 3 }]);
  });

  test('one changed line of source makes results stale, and they are measured again', async () => {
    const { sweep, search } = await tune(files);
    expect(search.winner.stale).toBeNull();
    expect((await tune(specFiles({ V: [1, 2, 3] }, {}, '#define CHANGED 1\n'))).measured).toHaveLength(3);
    expect((await farm.api.sweeps.get.query({ id: sweep.id })).searches[0].winner.stale).toBe('source');
  });

  test('so does a new driver, and the old one becomes a source for the search', async () => {
    const wide = specFiles({ V: 'range(1, 60)' });
    const { sweep } = await tune(wide, { budget: { trials: 12 } });
    const updated = await enrolScripted(farm, { secret: agent.secret, info: { driverVersion: '2.0' } });
    expect(updated.deviceId).toBe(agent.deviceId);
    expect((await farm.api.sweeps.get.query({ id: sweep.id })).searches[0].winner.stale).toBe('driver');
    const { search, measured } = await tune(wide, { budget: { trials: 12 } }, byV, updated);
    expect(measured).toHaveLength(12);
    expect(search.sources).toMatchObject([
      { family: 'scale', name: expect.stringContaining('n=64'), trials: 12 },
    ]);
    expect(
      (await tune(wide, { budget: { trials: 4 }, transfer: false }, byV, updated)).search.sources,
    ).toEqual([]);
  });

  test('a second size starts from what the first has shown', async () => {
    const grid = specFiles({ V: 'range(1, 41)', W: 'range(1, 41)' });
    const bowl = (plan) => okResult(1 + Math.hypot(definesOf(plan).V - 31, definesOf(plan).W - 9));
    const first = await tune(grid, { budget: { trials: 40 } }, bowl);
    const second = await tune(grid, { problems: ['n=128'], budget: { trials: 4 } }, bowl);
    expect(second.search.bestMs).toBeLessThanOrEqual(first.search.bestMs + 1.5);
  });
});

describe('what a sweep covers', () => {
  test('each of several problems gets its own search and winner', async () => {
    const { sweep } = await tune(specFiles({ V: [1, 2] }), { problems: ['n=32', { n: 128 }, 'n=32'] });
    expect(sweep.searches.map(({ problem, state }) => [problem.n, state])).toEqual([
      [32, 'done'],
      [128, 'done'],
    ]);
  });

  test('edits replace ranges and add constraints', async () => {
    const edits = [{ family: 'scale', values: { V: [4, 5, 6] }, constraints: [{ text: 'V != 5' }] }];
    const { measured } = await tune(specFiles({ V: [1, 2] }), { edits });
    expect(measured.map(({ V }) => V).sort()).toEqual([4, 6]);
    await expect(
      create(specFiles({ V: [1] }), { edits: [{ family: 'scale', values: { v: [1] } }] }),
    ).rejects.toThrow('Did you mean "V"?');
  });

  test('chosen configs of an earlier sweep’s kernel are tried, where they are valid', async () => {
    const { sweep } = await tune(specFiles({ V: 'range(1, 9)' }, { constraints: ['V != 4'] }), {
      budget: { trials: 1 },
    });
    const request = (...values) => ({
      kernel: { sweep: sweep.id },
      configs: values.map((V) => ({ config: { V } })),
    });
    const { id } = await farm.api.sweeps.create.mutate(request('6', 4, 7, 7));
    expect((await agent.serve(id, byV)).searches[0]).toMatchObject({
      counts: { ok: 2 },
      winner: { config: { V: 6 } },
    });
    await expect(farm.api.sweeps.create.mutate(request(4))).rejects.toThrow(
      /V=4 breaks a constraint of scale: V/,
    );
  });

  test('a config that gives no launch is a failed trial, with the reason', async () => {
    const { search } = await tune(specFiles({ V: [1, 3] }, { launch: { global: ['n / V'] } }));
    expect(search.counts).toEqual({ ok: 1, 'launch-error': 1 });
  });

  test('a spec can read only what was uploaded', async () => {
    const { 'scale.json': spec } = specFiles({ V: [1] }, { source: import.meta.filename });
    await expect(create({ 'scale.json': spec })).rejects.toThrow(/scale\.json:1:\d+/);
    expect(await farm.api.sweeps.list.query()).toEqual([]);
  });
});
