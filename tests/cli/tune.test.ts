// Whole commands on PoCL. Where no farm stands, each starts one of its own length.
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isRunning } from '@tunefarm/plan/process';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { casePath, cliJson, runCli, startCli, startUp } from '../support/cli.ts';
import { copyClusterTo, postgresPid } from '../support/cluster.ts';
import { scratchDirectory, until } from '../support/processes.ts';

const scratch = scratchDirectory();
const everyCore = { TUNEFARM_LANES: '' };
const data = ['--data', join(scratch.path, 'data dir')];
afterAll(() => {
  scratch.remove();
});

function writeSpec(name, body, more) {
  writeFileSync(join(scratch.path, `${name}.cl`), body);
  const spec = {
    source: `${name}.cl`,
    kernel: 'run',
    problem: { n: 256 },
    launch: { global: ['n'], local: [64] },
    arguments: [{ name: 'out', type: 'float', size: 'n', output: true }],
    ...more,
  };
  writeFileSync(join(scratch.path, `${name}.json`), JSON.stringify(spec));
  return join(scratch.path, `${name}.json`);
}

test('each way to misbehave costs one trial', async () => {
  const { models } = await cliJson(
    ['tune', casePath('misbehaving.yaml'), '--timeout', '3s', ...data],
    everyCore,
  );
  const outcomes = Object.fromEntries(models[0].trials.map(({ config, outcome }) => [config.V, outcome]));
  expect(outcomes).toEqual({
    1: 'ok',
    2: 'wrong-result',
    3: 'compile-error',
    4: 'crash',
    5: 'timeout',
    6: 'ok',
  });
  expect([1, 6]).toContain(models[0].best.config.V);
  expect(models[0].trials.find(({ config }) => config.V === 2).mismatch).toMatchObject({
    buffer: 'out',
    index: 0,
    count: 65536,
  });
});

describe('on a standing farm', () => {
  const standing = ['--data', join(scratch.path, 'standing')];
  let up;
  beforeAll(async () => {
    up = await startUp(await copyClusterTo(standing[1]), ['--no-demo'], everyCore);
    await until(async () => (await up.admin.call((api) => api.devices.list.query())).length > 0);
  });
  afterAll(() => up?.stop());

  test('the 48 configs of matmul are all ok, and a second run measures none again', {
    timeout: 300_000,
  }, async () => {
    // The smallest size that keeps every config.
    const tune = ['tune', casePath('matmul.yaml'), '--problem', 'n=256', ...standing];
    const [first] = (await cliJson(tune)).models;
    expect(first.counts).toEqual({ ok: 48 });
    expect(first.best.verified).toBe(true);
    expect(first.best.gflops).toBeCloseTo((2 * 256 ** 3) / first.best.timeMs / 1e6);
    const { stdout } = await runCli(tune);
    expect(stdout).toMatch(
      /48 share an earlier result.*Winner +matmul GROUP_X=.*Speed-up.*\/sweep\/\?id=\d+/s,
    );
  });

  test('a built-in family tunes at an awkward size', async () => {
    const [model] = (
      await cliJson(['tune', 'gemm/tiled', '--problem', 'm=33,n=47,k=19', '--budget', '3', ...standing])
    ).models;
    expect(model).toMatchObject({ counts: { ok: 3 }, best: { family: 'gemm/tiled', verified: true } });
  });

  test('with no reference the winner is marked unverified', async () => {
    const spec = writeSpec(
      'unchecked',
      '__kernel void run(__global float *out) { out[get_global_id(0)] = V; }',
      { parameters: { V: [1, 2] } },
    );
    const { status, stdout } = await runCli(['tune', spec, ...standing]);
    expect(status).toBe(0);
    expect(stdout).toContain('UNVERIFIED');
    expect((await runCli(['sweeps', ...standing])).stdout).toMatch(/unchecked.*unverified/);
  });

  test('a reference that is off by one stops the sweep early, with exit status 1', async () => {
    const source = `__kernel void run(__global float *out) { out[get_global_id(0)] = get_global_id(0) + 0 * V; }
    __kernel void plain(__global float *out) { out[get_global_id(0)] = get_global_id(0) + 1; }`;
    const reference = { kernel: 'plain', launch: { global: ['n'] } };
    const spec = writeSpec('shifted', source, { parameters: { V: 'range(1, 1000)' }, reference });
    const { status, stdout, stderr } = await runCli(['tune', spec, '--json', ...standing]);
    const [model] = JSON.parse(stdout).models;
    expect(status).toBe(1);
    expect(model.best).toBeNull();
    expect(model.trials.length).toBeLessThan(16);
    expect(stderr).toContain('reference may be at fault');
  });
});

test('with no driver, tune says what to install', async () => {
  const { status, stderr } = await runCli(['tune', 'gemm', ...data], {
    TUNEFARM_OPENCL_LIBRARY: join(scratch.path, 'none.so'),
  });
  expect(status).toBe(1);
  expect(stderr).toContain('pocl-opencl-icd');
});

test('Ctrl-C cancels the sweep and stops the farm, which a second command could use meanwhile', async () => {
  const spec = writeSpec('endless', '__kernel void run(__global float *out) { out[get_global_id(0)] = V; }', {
    parameters: { V: 'range(100000)' },
  });
  const tune = startCli(['tune', spec, '--time', '1h', ...data]);
  await tune.printed(/trials/);
  const postgres = postgresPid(data[1]);
  expect((await cliJson(['sweeps', ...data]))[0]).toMatchObject({ kernel: 'endless', state: 'running' });
  // It must stop even where a part of its data directory has been deleted.
  rmSync(join(data[1], 'guests'), { recursive: true });
  expect(await tune.stop('SIGINT')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('cancelled'),
  });
  expect(isRunning(postgres)).toBe(false);
});

test('Ctrl-C says why it must wait for a sweep that is being made, and a second one leaves no Postgres', async () => {
  const tune = startCli(['tune', 'vgg16', ...data]);
  await tune.printed(/Building the spaces/);
  const postgres = postgresPid(data[1]);
  void tune.stop('SIGINT');
  await tune.printed(/Ctrl-C again/);
  // One that came within a second would be taken for npm's echo of the first.
  await sleep(1100);
  expect(await tune.stop('SIGINT')).toMatchObject({ status: 130 });
  await until(() => !isRunning(postgres));
});
