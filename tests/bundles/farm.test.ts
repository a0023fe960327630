import { lookup, readBundle } from '@tunefarm/bundle';
import { checksumOf } from '@tunefarm/bundle/writing';
import { genericDevice } from '@tunefarm/plan';
import Papa from 'papaparse';
import { afterAll, afterEach, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { bundleSchema } from '../../apps/coordinator/src/bundles/schema.ts';
import { runCli } from '../support/cli.ts';
import { startServices } from '../support/farm.ts';
import { definesOf, enrolScripted, okResult, specFiles, wrongResult } from '../support/scripted-agent.ts';

let services;
let farm;
beforeAll(async () => {
  services = await startServices();
});
beforeEach(async () => {
  farm = await services.startFarm();
});
afterEach(() => services.stopFarms());
afterAll(() => services.stop());

const adreno = (number, more) => ({
  ...genericDevice,
  vendor: 'QUALCOMM',
  name: 'QUALCOMM Adreno(TM)',
  cVersion: `OpenCL C 2.0 Adreno(TM) ${number}`,
  ...more,
});
const files = (more, comment) => specFiles({ V: [1, 2, 3, 4] }, more, comment);

/** `times` has one for each value of V, and null for a wrong result. A test may change it. */
async function join(info, times, more = {}) {
  const device = { ...(await enrolScripted(farm, { info, ...more })), times, verified: true };
  device.script = (plan) => {
    const timeMs = device.times[definesOf(plan).V - 1];
    return timeMs ? okResult(timeMs, { verified: device.verified }) : wrongResult();
  };
  return device;
}

/** The devices work until the promise is settled. */
async function during(devices, promise) {
  let isSettled = false;
  const settled = promise.finally(() => {
    isSettled = true;
  });
  const working = devices.map(async (device) => {
    while (!isSettled) {
      const held = await device.lease(50);
      if (held) await device.work(held, device.script);
    }
  });
  return (await Promise.all([settled, ...working]))[0];
}

async function tune(devices, request = {}, spec = files()) {
  const { id } = await farm.api.sweeps.create.mutate({
    kernel: await farm.upload(spec),
    strategy: 'exhaustive',
    ...request,
  });
  await Promise.all(devices.map((device) => device.serve(id, device.script)));
  return id;
}

const get = (path, token = farm.adminToken) =>
  fetch(`${farm.url}/export/${path}`, { headers: token ? { authorization: `Bearer ${token}` } : {} });
const bytesOf = async (path) => Buffer.from(await (await get(path)).arrayBuffer());
const bundleAt = async (path) => readBundle(await bytesOf(path));
const publish = (sweepIds, more) => farm.api.bundles.publish.mutate({ name: 'app', sweepIds, ...more });
const cli = (...args) => runCli([...args, '--url', farm.url, '--token', farm.adminToken]);
const chosen = (bundle, device) => {
  const { match, config } = lookup(bundle, device, 'scale');
  return `${match} ${config.V}`;
};

test('each model gets its winner, and an unseen one the best worst case, though that won nowhere', async () => {
  const id = await tune([await join(adreno(640), [9, 1, 1.2, 3]), await join(adreno(650), [9, 3, 1.1, 1])]);
  const bundle = await bundleAt(`sweeps/${id}`);
  expect(bundleSchema.parse(bundle)).toEqual(bundle);
  expect([640, 650, 660].map((number) => chosen(bundle, adreno(number)))).toEqual([
    'exact 2',
    'exact 4',
    'same-architecture 3',
  ]);
  expect(Object.keys(bundle.sources)).toHaveLength(1);
});

test('publishing measures the missing cross-trials first, and never offers what failed in them', async () => {
  const [first, second] = [await join(adreno(640), [9, 1, 5, 2]), await join(adreno(650), [9, null, 5, 1])];
  const only = (model, ...values) => ({
    selector: { model },
    configs: values.map((V) => ({ config: { V } })),
  });
  const sweepIds = [await tune([first], only('640', 2)), await tune([second], only('650', 4))];
  const coverage = await farm.api.bundles.coverage.query({ sweepIds });
  expect(coverage.problems[0].cells.map(({ winner }) => winner.missingCrossTrials)).toEqual([1, 1]);

  const measuring = await publish(sweepIds);
  expect(measuring).toEqual({ state: 'measuring', sweepIds: [3, 4] });
  expect(await publish(sweepIds)).toEqual(measuring);
  expect(await farm.api.bundles.list.query()).toEqual([]);
  const { status, stdout } = await during(
    [first, second],
    cli('export', ...sweepIds.map(String), '--publish', 'app', '--out', '-'),
  );
  expect(status).toBe(0);
  expect([640, 660].map((number) => chosen(readBundle(stdout), adreno(number)))).toEqual([
    'exact 2',
    'same-architecture 4',
  ]);
  expect(await farm.api.bundles.latestSweepId.query()).toBe(sweepIds[1]);
});

test('a plain export runs nothing and says so; --cross-trials measures, and publishes nothing', async () => {
  const devices = [await join(adreno(640), [9, 1, 5, 2]), await join(adreno(650), [9, null, 5, 1])];
  const only = (model, V) => ({ selector: { model }, configs: [{ config: { V } }] });
  const ids = [await tune([devices[0]], only('640', 2)), await tune([devices[1]], only('650', 4))].map(
    String,
  );
  expect((await cli('export', ...ids, '--out', '-')).stderr).toContain('tunefarm export --cross-trials');
  expect(await farm.api.sweeps.list.query()).toHaveLength(2);

  const { stdout, stderr } = await during(devices, cli('export', ...ids, '--cross-trials', '--out', '-'));
  expect(stderr).not.toContain('Warning');
  expect(chosen(readBundle(stdout), adreno(660))).toBe('same-architecture 4');
  expect(await farm.api.bundles.list.query()).toEqual([]);
});

test("last:KERNEL exports that kernel's last sweep, though another kernel's is newer", async () => {
  const devices = [await join(adreno(640), [9, 1, 2, 3])];
  await tune(devices);
  const id = await tune(devices);
  await tune(devices, {}, files({ name: 'other' }));
  const { stdout, stderr } = await cli('export', 'last:scale', '--out', '-');
  expect(stderr).toContain(`Exporting sweep ${id}, the last of scale`);
  expect(chosen(readBundle(stdout), adreno(640))).toBe('exact 2');
  expect(await cli('export', 'last:gemm', '--out', '-')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('No sweep of "gemm"'),
  });
});

test('the same results give the same bytes in every format, on any farm', async () => {
  async function exportAll(numbers) {
    const devices = [];
    for (const number of numbers)
      devices.push(await join(adreno(number), number === 640 ? [2, 1, 3, 4] : [4, 3, 2, 1]));
    const id = await tune(devices);
    return Promise.all(
      ['json', 'npm', 'c', 'csv'].map(async (format) =>
        (await bytesOf(`sweeps/${id}?format=${format}`)).toString('base64'),
      ),
    );
  }
  const here = await exportAll([640, 730]);
  farm = await services.startFarm();
  expect(await exportAll([730, 640])).toEqual(here);
});

test('versions count up, never change, and can be compared', async () => {
  const device = await join(adreno(640), [2, 1, 3, 4]);
  const first = await tune([device]);
  expect([await publish([first]), await publish([first])]).toMatchObject([
    { version: 1, isNew: true },
    { version: 1, isNew: false },
  ]);
  const before = await bytesOf('bundles/app@1');
  device.times = [2, 1, 0.5, 4];
  const second = await tune([device], { fresh: true, problems: ['n=64', 'n=128'] });
  expect(await publish([first, second])).toMatchObject({ version: 2 });
  expect(await bytesOf('bundles/app@1')).toEqual(before);
  expect(chosen(await bundleAt('bundles/app@latest'), adreno(640))).toBe('exact 3');
  const differences = await farm.api.bundles.compare.query({ name: 'app', from: 1, to: 2 });
  expect(differences).toMatchObject([{ change: 'replaced', ratio: 0.5 }, { change: 'added' }]);
});

test('a viewer fetches a bundle cut to devices, and bad requests are named', async () => {
  const mali = { ...genericDevice, vendor: 'ARM', name: '=Mali-G52, "x"' };
  const id = await tune([
    await join(adreno(640), [2, 1, 3, 4]),
    await join(mali, [4, null, 2, 1], { labels: { rack: 'b' } }),
  ]);
  await publish([id]);
  const tokenFor = async (role) => (await farm.api.tokens.create.mutate({ name: role, role })).secret;
  const tokens = [null, await tokenFor('agent'), await tokenFor('viewer')];
  for (const path of ['bundles/app@latest', `sweeps/${id}`]) {
    expect(await Promise.all(tokens.map(async (token) => (await get(path, token)).status))).toEqual([
      401, 403, 200,
    ]);
  }
  const cut = await bundleAt('bundles/app@1?devices=rack=b');
  expect(cut).toMatchObject({ version: 1, cutTo: ['rack=b'], models: [{ name: mali.name }] });
  expect([chosen(cut, mali), chosen(cut, adreno(640))]).toEqual(['exact 4', 'default 4']);
  expect((await bundleAt('bundles/app@1?devices=vendor=arm&devices=model=640')).models).toHaveLength(2);
  const { data } = Papa.parse(String(await bytesOf('bundles/app@1?format=csv&devices=rack=b')).trim(), {
    header: true,
  });
  expect(data).toMatchObject([{ model: `'${mali.name}`, config: 'V=4', time_ms: '1' }]);

  for (const [path, status, message] of [
    ['bundles/app@7', 404, /The latest is app@1/],
    ['bundles/apps', 404, /Did you mean "app"/],
    ['bundles/App@x', 400, /names no bundle/],
    ['bundles/app?format=xml', 400, /format/],
    ['bundles/app?device=vendor=arm', 400, /"device"/],
    ['bundles/app?devices=vendor=apple', 400, /No device model matches vendor=apple/],
    ['sweeps/99', 404, /no sweep 99/],
    ['sweeps/one', 400, /sweepIds/],
  ]) {
    const response = await get(path);
    expect({ status: response.status, ...(await response.json()) }, path).toEqual({
      status,
      message: expect.stringMatching(message),
    });
  }
});

test('exporting an unverified winner takes a flag, and it stays marked', async () => {
  const device = Object.assign(await join(adreno(640), [2, 1, 3, 4]), { verified: false });
  const id = await tune([device], {}, files({ reference: undefined }));
  await expect(publish([id])).rejects.toThrow(/unverified/);
  expect(await cli('export', '--out', '-')).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining('--allow-unverified'),
  });
  const { stdout } = await cli('export', '--out', '-', '--allow-unverified');
  expect(lookup(readBundle(stdout), adreno(640), 'scale').verified).toBe(false);
});

describe('retune', () => {
  const staleness = async (id) =>
    (await farm.api.bundles.coverage.query({ sweepIds: [id] })).problems[0].cells[0].winner.stale;

  test('a new driver alone makes a result stale, and one command mends it', async () => {
    const old = await join(adreno(640), [2, 1, 3, 4]);
    const id = await tune([old], { configs: [2, 3].map((V) => ({ config: { V } })) });
    expect(await farm.api.bundles.stale.query()).toEqual([]);
    const updated = adreno(640, { driverVersion: 'new' });
    const device = await join(updated, [2, 3, 1, 4], { secret: old.secret });
    expect(await staleness(id)).toBe('driver');
    expect(chosen(await bundleAt(`sweeps/${id}`), updated)).toBe('other-driver 2');

    const { status, stdout } = await during([device], cli('retune', '--json'));
    expect({ status, ...JSON.parse(stdout) }).toMatchObject({
      status: 0,
      stale: [{ reason: 'driver', sweepId: 2 }],
    });
    expect(await farm.api.bundles.stale.query()).toEqual([]);
    const bundle = await bundleAt(`sweeps/${id},2`);
    expect([chosen(bundle, adreno(640)), chosen(bundle, updated)]).toEqual(['exact 2', 'exact 3']);
  });

  test('one changed line of source does too, and two sources never share a bundle', async () => {
    const device = await join(adreno(640), [2, 1, 3, 4]);
    const id = await tune([device], { problems: ['n=64', 'n=128'] });
    const changed = files({}, '// changed\n');
    expect(await farm.api.bundles.stale.query({ specs: [await farm.upload(changed)] })).toHaveLength(2);
    const next = await tune([device], {}, changed);
    expect(await staleness(id)).toBe('source');
    await expect(publish([id, next])).rejects.toThrow(/different sources of scale/);

    const [{ sweepId, problem }, ...others] = await farm.api.bundles.retune.mutate();
    expect({ problem, others }).toEqual({ problem: { n: 128 }, others: [] });
    await device.serve(sweepId, device.script);
    expect(Object.values((await bundleAt(`sweeps/${next},${sweepId}`)).sources)).toEqual([
      expect.stringContaining('// changed'),
    ]);
  });
});

describe('check', () => {
  test('it exits 1 on a slowdown or a wrong result, on a fallback too', async () => {
    const device = await join(adreno(640), [2, 1, 3, 4]);
    await publish([await tune([device])]);
    const unseen = await join(adreno(660), [9, 9, 9, 9]);
    async function check(timeMs, ...args) {
      device.times[1] = timeMs;
      const { status, stdout } = await during(
        [device, unseen],
        cli('check', 'app@latest', '--json', ...args),
      );
      return [status, ...JSON.parse(stdout).results.map(({ match, verdict }) => `${match} ${verdict}`)];
    }
    expect(await check(1.3, '--tolerance', '50%')).toEqual([0, 'exact ok', 'same-architecture ok']);
    expect(await check(1.3)).toEqual([1, 'exact slower', 'same-architecture ok']);
    unseen.times[1] = null;
    expect(await check(1.05)).toEqual([1, 'exact ok', 'same-architecture failed']);
  });

  test('a bundle whose checksum is right and whose content is not queues nothing', async () => {
    const bundle = await bundleAt(`sweeps/${await tune([await join(adreno(640), [2, 1, 3, 4])])}`);
    for (const change of [{ sources: {} }, { operations: [{ name: 'scale' }] }]) {
      const forged = { ...bundle, ...change };
      const { files: hashes } = await farm.upload({
        bundle: JSON.stringify({ ...forged, checksum: checksumOf(forged) }),
      });
      await expect(farm.api.bundles.check.mutate({ fileHash: hashes.bundle })).rejects.toThrow(
        /does not follow its format/,
      );
    }
    expect(await farm.api.sweeps.list.query()).toHaveLength(1);
  });
});
