import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { lookup } from '@tunefarm/bundle';
import { findNetwork } from '@tunefarm/kernels';
import { randomElement } from '@tunefarm/plan';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { openDevice } from '../packages/runner/src/app/index.ts';
import { cases } from './conformance/cases.ts';
import { cliJson, runCli } from './support/cli.ts';
import { copyClusterTo } from './support/cluster.ts';
import { startServices } from './support/farm.ts';
import { scratchDirectory } from './support/processes.ts';
import { enrolScripted, okResult } from './support/scripted-agent.ts';

let services;
const scratch = scratchDirectory();
beforeAll(async () => {
  services = await startServices();
});
afterEach(() => services.stopFarms());
afterAll(() => services.stop().finally(scratch.remove));

test('LeNet runs end to end from its bundle, and agrees with the host', { timeout: 400_000 }, async () => {
  const out = join(scratch.path, 'lenet.json');
  const data = await copyClusterTo(join(scratch.path, 'farm'));
  const { network } = await cliJson([
    'tune',
    'lenet',
    '--problem',
    'batch=3',
    '--budget',
    '12',
    '--out',
    out,
    '--data',
    data,
  ]);
  const bundle = JSON.parse(readFileSync(out, 'utf8'));
  const device = openDevice({ choose: ({ version }) => /pocl/i.test(version), cacheDirectory: null });
  let seed = 0;
  const randomFloats = (length, max) => {
    seed++;
    return Float32Array.from({ length }, (_, index) =>
      randomElement({ seed, min: -max, max }, 'float', index),
    );
  };

  let onDevice = randomFloats(3 * 32 * 32, 1);
  let onHost = onDevice;
  for (const { operation, problem, family } of network.tables[0].layers) {
    const choice = lookup(bundle, device.info, operation, problem);
    expect(choice).toMatchObject({ family, match: 'exact', size: 'tuned', verified: true });
    const lengthOf = (name) => choice.plan.buffers.find((buffer) => buffer.name === name).length;
    const constants =
      operation === 'pool'
        ? {}
        : { weights: randomFloats(lengthOf('weights'), 0.2), biases: randomFloats(lengthOf('biases'), 0.2) };
    const outputs = new Float32Array(lengthOf('outputs'));
    await (await device.prepare(choice.plan)).run({ images: onDevice, ...constants, outputs });
    onDevice = outputs;
    onHost = cases[operation].compute(problem, { images: onHost, ...constants }).outputs;
  }
  await device.close();
  expect(new Set(onHost).size).toBe(3 * 10);
  expect([...onDevice]).toEqual([...onHost].map((score) => expect.closeTo(score, 4)));

  // A plan with ReLU must never stand in for one without.
  const [{ problem }] = network.tables[0].layers;
  expect(() => lookup(bundle, device.info, 'conv2d', { ...problem, relu: false })).toThrow('has no plan');
  const shown = await runCli(['networks', 'show', '1', '--data', data]);
  const exported = await runCli(['export', 'network:1', '--out', '-', '--data', data]);
  expect(JSON.parse(exported.stdout)).toEqual(bundle);
  expect(shown.stdout).toMatch(/conv2 +14×14×6, 5×5 → 16 +conv2d\/[\w-]+ +[\d.]+ [µm]s/);
});

const dense = (name, inputs, more) => ({
  name,
  operation: 'fully-connected',
  problem: { inputs, outputs: 64 },
  ...more,
});
const pool = {
  name: 'shrink',
  operation: 'pool',
  problem: { channels: 8, height: 8, width: 8, window: 2 },
};
const weightsOf = ({ buffers }) => buffers.find(({ name }) => name === 'weights')?.length ?? 64;

test('equal layers are tuned once, and the budget goes where the time is on each device model', async () => {
  const farm = await services.startFarm();
  const agents = [
    await enrolScripted(farm, { info: { name: 'even' } }),
    await enrolScripted(farm, { info: { name: 'odd' } }),
  ];
  const layers = [dense('small', 64, { count: 3 }), dense('large', 512), dense('again', 64), pool];
  const { id, sweepIds } = await farm.api.networks.create.mutate({
    network: { name: 'net', layers },
    budget: { trials: 36 },
    strategy: 'random',
  });
  const scripts = [
    (plan) => okResult(weightsOf(plan) / 4096),
    (plan) => okResult(weightsOf(plan) === 64 ? 100 : 1),
  ];
  for (const sweepId of sweepIds)
    await Promise.all(agents.map((agent, index) => agent.serve(sweepId, scripts[index])));

  const { state, tables } = await farm.api.networks.get.query({ id });
  expect(state).toBe('done');
  expect(tables.map((table) => table.layers.map(({ trials }) => trials))).toEqual([
    [10, 20, 0, 6],
    [6, 6, 0, 24],
  ]);
  expect(tables[0].totalMs).toBeCloseTo(4 + 8 + 1 / 64);
  expect(tables[0].layers[2]).toMatchObject({
    sameAs: 'small',
    timeMs: 1,
    family: tables[0].layers[0].family,
  });
});

test('the other layers go on when the sweep of one is cancelled in its opening', async () => {
  const farm = await services.startFarm();
  const agent = await enrolScripted(farm);
  const network = { name: 'net', layers: [dense('only', 64), pool] };
  const { sweepIds } = await farm.api.networks.create.mutate({ network, budget: { trials: 8 } });
  await agent.work(await agent.lease(), () => okResult(1));
  await farm.api.sweeps.cancel.mutate({ id: sweepIds[1] });
  expect((await agent.serve(sweepIds[0], () => okResult(1))).searches[0]).toMatchObject({
    state: 'done',
    results: 6,
  });
});

test('a network is paused, resumed and cancelled as one, and its finished sweeps stay so', async () => {
  const farm = await services.startFarm();
  const agent = await enrolScripted(farm);
  const network = { name: 'net', layers: [dense('first', 64), pool] };
  const { id, sweepIds } = await farm.api.networks.create.mutate({ network });
  const steer = (action) =>
    runCli(['networks', action, String(id), '--url', farm.url, '--token', farm.adminToken]);
  const states = async () => (await farm.api.sweeps.list.query()).map(({ state }) => state).reverse();
  await farm.api.sweeps.cancel.mutate({ id: sweepIds[0] });

  expect(await steer('pause')).toMatchObject({ status: 0, stderr: 'Network 1 is paused.\n' });
  expect([await states(), await agent.lease()]).toEqual([['cancelled', 'paused'], null]);
  await farm.api.networks.resume.mutate({ id });
  expect(await states()).toEqual(['cancelled', 'running']);
  await farm.api.networks.cancel.mutate({ id });
  expect(await states()).toEqual(['cancelled', 'cancelled']);
  expect(await steer('resume')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('Network 1 cannot be resumed: its state is "cancelled".'),
  });
  await expect(farm.api.networks.pause.mutate({ id: 2 })).rejects.toThrow('There is no network 2.');
});

test('a network that cannot be tuned whole queues nothing', async () => {
  const farm = await services.startFarm();
  const create = (more) => farm.api.networks.create.mutate({ network: findNetwork('lenet'), ...more });
  await expect(create({})).rejects.toThrow('needs a device');
  await enrolScripted(farm);
  await expect(create({ budget: { trials: 6 } })).rejects.toThrow(
    '6 trials are too few for 7 distinct layers',
  );
  await expect(create({ families: ['im2cal'] })).rejects.toThrow('Did you mean "im2col"?');
  expect([await farm.api.sweeps.list.query(), await farm.api.networks.list.query()]).toEqual([[], []]);
});
