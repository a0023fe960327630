import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { query, startServices } from '../support/farm.ts';
import { enrolScripted, failedResult, okResult, specFiles } from '../support/scripted-agent.ts';

let services;
beforeAll(async () => {
  services = await startServices();
});
afterEach(() => services.stopFarms());
afterAll(() => services.stop());

const kernelOf = (plan) => plan.steps[0].kernel ?? 'launches';

/** A GPU with warps of this size, on which everything else takes 2 ms. */
const gpu = (warp) => (plan) =>
  okResult(kernelOf(plan) === 'divisions' ? Math.ceil(plan.steps[0].local[0] / warp) : 2);

async function startLab(options) {
  const farm = await services.startFarm(options);
  const agent = await enrolScripted(farm);
  const [{ modelId }] = await farm.api.devices.list.query();
  const read = () => farm.api.probes.profile.query({ modelId });
  async function drain(script) {
    for (let lease = await agent.lease(); lease; lease = await agent.lease()) await agent.work(lease, script);
    return read();
  }
  async function probe(script) {
    await farm.api.probes.start.mutate({ quick: true });
    return drain(script);
  }
  return { farm, api: farm.api, agent, read, drain, probe };
}

test('a probe that crashes spoils only itself, and no sweep shows', async () => {
  const { api, probe } = await startLab();
  const { profile, pending, probes } = await probe((plan) =>
    kernelOf(plan).startsWith('peak') ? failedResult('crash', 'It crashed: SIGSEGV.') : gpu(32)(plan),
  );
  expect(pending).toEqual([]);
  expect(profile.peakGflops).toEqual({ inconclusive: 'it failed (crash): It crashed: SIGSEGV.' });
  expect(profile.warpSize).toEqual({ value: 32 });
  expect(profile.cacheBytes.inconclusive).toBeDefined();
  expect(probes.find(({ name }) => name === 'warp').curves[0].points).toContainEqual({
    x: 33,
    y: 2,
    noise: 0,
  });
  expect(await api.sweeps.list.query()).toEqual([]);
  await expect(api.sweeps.get.query({ id: 1 })).rejects.toThrow('There is no sweep 1');
});

test("probes leave no gap in the sweeps' numbers, and a passing farm runs only its own", async () => {
  const { farm, api, agent, probe } = await startLab();
  await probe(gpu(32));
  const request = { kernel: await farm.upload(specFiles({ A: [1] })) };
  expect(await api.sweeps.create.mutate(request)).toEqual({ id: 1 });
  await agent.serve(1, () => okResult(1));
  await api.probes.start.mutate({ quick: true });
  await farm.stop();

  const passing = await startLab({ databaseUrl: farm.databaseUrl, onlyNewSweeps: true });
  expect(await passing.agent.lease()).toBeNull();
  expect(await passing.probe(gpu(64))).toMatchObject({ pending: [], profile: { warpSize: { value: 64 } } });
  expect(await passing.api.sweeps.create.mutate(request)).toEqual({ id: 2 });
});

test('a probe that takes its agent down three times is given up, and the rest run', async () => {
  const { api, agent, drain } = await startLab();
  await api.probes.start.mutate({ quick: true });
  for (let loss = 0; loss < 3; loss++) {
    expect(kernelOf((await agent.lease()).variants[0].plan)).toMatch(/^peak/);
    await agent.restart();
  }
  const { profile } = await drain(gpu(64));
  expect(profile.peakGflops.inconclusive).toMatch(/lost 3 times/);
  expect(profile.warpSize).toEqual({ value: 64 });
});

test('a probe that met noise runs once more', async () => {
  const { probe } = await startLab();
  const leasesOfPeak = new Set();
  const { profile } = await probe((plan, lease) => {
    if (!kernelOf(plan).startsWith('peak')) return gpu(32)(plan);
    leasesOfPeak.add(lease.id);
    const isLucky = plan === lease.variants[0].plan;
    return okResult(2, { samples: [isLucky ? 1 : 2, 2, 2] });
  });
  expect(leasesOfPeak.size).toBe(2);
  expect(profile.peakGflops).toEqual({ inconclusive: 'its runs differ too much' });
});

test('probing needs a device that matches and takes work', async () => {
  const { api, agent } = await startLab();
  await expect(api.probes.start.mutate({ selector: { vendor: 'nobody' } })).rejects.toThrow(
    'No device matches',
  );
  await api.devices.setState.mutate({ id: agent.deviceId, state: 'paused' });
  await expect(api.probes.start.mutate({})).rejects.toThrow('no device to probe');
});

test('a new device model is probed once, and only while no sweep wants it', async () => {
  const { farm, api, agent, read, drain } = await startLab({ probeNewModels: true });
  // A device that has only just come is left free for a first sweep.
  await query(farm.databaseUrl, `UPDATE "Device" SET "enrolledAt" = now() - interval '1 hour'`);
  const held = (await agent.lease()) ?? (await agent.lease());
  expect((await read()).pending).toEqual([
    'peak',
    'copy',
    'reads',
    'buffer-caches',
    'texture-caches',
    'warp',
  ]);
  expect(await api.devices.list.query()).toMatchObject([{ reason: 'It is being probed.', sweepId: null }]);
  const renew = () => agent.api.renew.mutate({ leaseId: held.id, sensors: {}, waitReason: null });
  expect(await renew()).toEqual({ stop: false });

  const { id } = await api.sweeps.create.mutate({ kernel: await farm.upload(specFiles({ A: [1, 2] })) });
  expect(await renew()).toEqual({ stop: true });
  await agent.api.finish.mutate({ leaseId: held.id, end: { kind: 'returned' } });
  for (const kind of ['trials', 'finals']) {
    const lease = await agent.lease();
    expect([lease.kind, kernelOf(lease.variants[0].plan)]).toEqual([kind, 'scale']);
    await agent.work(lease, () => okResult(1));
  }
  expect((await api.sweeps.get.query({ id })).state).toBe('done');
  expect(await drain(gpu(32))).toMatchObject({ pending: [], profile: { warpSize: { value: 32 } } });
  await enrolScripted(farm);
  expect(await agent.lease()).toBeNull();
});

test('a search is pruned by the profile that it started with, and its winner has a roofline', async () => {
  const { farm, api, agent, probe } = await startLab();
  const request = {
    kernel: 'gemm/morton',
    problems: ['m=256,n=256,k=256'],
    strategy: 'random',
    budget: { trials: 12 },
  };
  const start = async (more) => (await api.sweeps.create.mutate({ ...request, ...more })).id;
  const finish = async (id) => (await agent.serve(id, () => okResult(1))).searches[0];
  const smallGroup = { configs: [{ config: { M_DIM: 2, N_DIM: 2 } }] };

  const unprobed = await finish(await start(smallGroup));
  expect(unprobed.winner.roofline.summary).toMatch(/no profile/);
  await probe(gpu(64));
  expect((await finish(await start(smallGroup))).winner).toMatchObject({
    config: { M_DIM: 2, N_DIM: 2 },
    roofline: { bound: 'compute' },
  });
  expect((await finish(await start({ pruning: false }))).spaces[0].valid).toBe(unprobed.spaces[0].valid);

  const id = await start({ seed: 2 });
  await api.sweeps.pause.mutate({ id });
  await probe(gpu(8));
  await api.sweeps.resume.mutate({ id });
  const { id: searchId, spaces } = await finish(id);
  expect(spaces[0].funnel.find(({ name }) => name === 'warp rule').text).toBe('M_DIM * N_DIM * SPLIT >= 64');
  expect(spaces[0].pruning).toMatchObject({ before: unprobed.spaces[0].valid });
  const trials = await farm.api.sweeps.trials.query({ searchId });
  expect(trials).toHaveLength(12);
  for (const { config } of trials)
    expect(config.M_DIM * config.N_DIM * config.SPLIT).toBeGreaterThanOrEqual(64);
});
