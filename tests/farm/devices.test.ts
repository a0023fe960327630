import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from 'vitest';
import { query, startServices } from '../support/farm.ts';
import { enrolScripted, okResult, specFiles } from '../support/scripted-agent.ts';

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

const steady = () => okResult(1);
const create = async (request = {}, files = specFiles({ V: 'range(1, 200)' })) =>
  (await farm.api.sweeps.create.mutate({ kernel: await farm.upload(files), ...request })).id;
const sweep = (id) => farm.api.sweeps.get.query({ id });
const listed = async ({ deviceId }) =>
  (await farm.api.devices.list.query()).find(({ id }) => id === deviceId);

test('Adrenos that share a name are different device models', async () => {
  for (const model of [640, 730, 640]) {
    await enrolScripted(farm, {
      info: { name: 'QUALCOMM Adreno(TM)', cVersion: `OpenCL C 2.0 Adreno(TM) ${model}` },
    });
  }
  const { searches } = await sweep(await create());
  expect(searches.map(({ model }) => model.name)).toEqual([
    'QUALCOMM Adreno(TM) 640',
    'QUALCOMM Adreno(TM) 730',
  ]);
});

test('each idle device says why', async () => {
  const agent = await enrolScripted(farm, { labels: { room: '1' } });
  expect((await listed(agent)).reason).toBe('Its agent is connected, but has not asked for work.');
  await agent.lease();
  expect((await listed(agent)).reason).toBe('No sweep is running.');

  const other = await enrolScripted(farm, { labels: { room: '2' } });
  const id = await create({ selector: { room: '2' } });
  expect(await agent.lease()).toBeNull();
  expect((await listed(agent)).reason).toBe('Its labels match no running sweep.');

  const lease = await other.lease();
  expect(await listed(other)).toMatchObject({ status: 'working', sweepId: id });
  await other.api.renew.mutate({
    leaseId: lease.id,
    sensors: { temperatureC: 90 },
    waitReason: 'It is too hot.',
  });
  expect(await listed(other)).toMatchObject({
    status: 'waiting',
    reason: 'It is too hot.',
    sensors: { temperatureC: 90 },
  });

  await other.api.leave.mutate({ deviceId: other.deviceId });
  expect(await listed(other)).toMatchObject({ status: 'offline', reason: 'Its agent was stopped.' });
  expect((await sweep(id)).searches[0].waiting).toBe('Waiting for generic GPU, which is offline or paused.');
});

test('a selector that matches nothing is refused, with the devices that there are', async () => {
  await enrolScripted(farm, { info: { vendor: 'ARM', name: 'Mali-G78' } });
  await expect(create({ selector: { vendor: 'qualcomm' } })).rejects.toThrow(
    /No device matches vendor=qualcomm.*Mali-G78/s,
  );
  await expect(create({ selector: { constructor: 'x' } })).rejects.toThrow('No device matches');
  expect(
    (await sweep(await create({ selector: { api: 'OpenCL', vendor: 'arm', model: 'g78' } }))).searches,
  ).toHaveLength(1);
});

test('an offline model is left out with a warning while another is there', async () => {
  const away = await enrolScripted(farm, { info: { name: 'Phone 1' } });
  await away.api.leave.mutate({ deviceId: away.deviceId });
  await enrolScripted(farm, { info: { name: 'Phone 2' } });
  expect(await sweep(await create())).toMatchObject({
    warnings: ['Phone 1 is left out: it is offline or paused.'],
    searches: [{ model: { name: 'Phone 2' } }],
  });
});

test('a sweep made before any device has joined waits for the first', async () => {
  const id = await create({ budget: { trials: 3 } });
  expect((await sweep(id)).waiting).toBe('Waiting for a device to join the farm.');
  expect((await (await enrolScripted(farm)).serve(id, steady)).searches[0].counts).toEqual({ ok: 3 });
});

test('a model whose limits empty the space fails alone', async () => {
  await enrolScripted(farm, { info: { name: 'Small 1', maxWorkGroupSize: 64 } });
  const large = await enrolScripted(farm, { info: { name: 'Large 1' } });
  const id = await create(
    {},
    specFiles({ V: [128, 256] }, { constraints: ['V <= device.maxWorkGroupSize'] }),
  );
  const { state, searches } = await large.serve(id, steady);
  expect([state, ...searches.map((search) => search.state)]).toEqual(['done', 'failed', 'done']);
  expect(searches[0].message).toContain('V <= device.maxWorkGroupSize');
});

test('pausing a device takes its lease back, draining lets it finish, and removing ends its agent', async () => {
  const agent = await enrolScripted(farm);
  await create();
  const setState = (state) => farm.api.devices.setState.mutate({ id: agent.deviceId, state });
  const lease = await agent.lease();
  const renew = () => agent.api.renew.mutate({ leaseId: lease.id, sensors: {}, waitReason: null });
  await setState('draining');
  expect(await renew()).toEqual({ stop: false });
  await setState('paused');
  expect(await renew()).toEqual({ stop: true });
  expect(await agent.lease()).toBeNull();
  await setState('active');
  expect((await agent.lease()).variants).toEqual(lease.variants);
  await setState('removed');
  await expect(agent.lease()).rejects.toThrow('removed from the farm');
  expect(await farm.api.devices.list.query()).toEqual([]);
});

test('a farm that was started for one command leaves older sweeps alone', async () => {
  await enrolScripted(farm);
  await create();
  await farm.stop();
  farm = await services.startFarm({ databaseUrl: farm.databaseUrl, onlyNewSweeps: true });
  const agent = await enrolScripted(farm);
  expect(await agent.lease()).toBeNull();
  await agent.serve(await create({ budget: { trials: 2 } }), steady);
  expect(await query(farm.databaseUrl, 'SELECT results FROM "Search" ORDER BY id')).toEqual([
    { results: 0 },
    { results: 2 },
  ]);
});
