import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { query, startServices } from '../support/farm.ts';
import { enrolScripted, okResult, specFiles } from '../support/scripted-agent.ts';

let services;
beforeAll(async () => {
  services = await startServices();
});
afterEach(() => services.stopFarms());
afterAll(() => services.stop());

async function start() {
  const farm = await services.startFarm();
  const kernel = await farm.upload(specFiles({ V: 'range(1, 5000)' }));
  async function create(request) {
    const { id } = await farm.api.sweeps.create.mutate({
      kernel,
      strategy: 'exhaustive',
      fresh: true,
      ...request,
    });
    return { id, searchId: (await farm.api.sweeps.get.query({ id })).searches[0].id };
  }
  /** As if the lease had begun this long ago. */
  const age = (lease, seconds) =>
    query(
      farm.databaseUrl,
      `UPDATE "Batch" SET "leasedAt" = now() - interval '${seconds} s' WHERE id = ${lease.id}`,
    );
  return { farm, create, age };
}

const reportOne = (agent, { id, variants }, index) =>
  agent.api.report.mutate({
    leaseId: id,
    trials: [{ trialId: variants[index].trialId, result: okResult(1) }],
  });

test('devices go to sweeps in proportion to their priority', async () => {
  const { farm, create, age } = await start();
  const agents = await Promise.all(Array.from({ length: 10 }, () => enrolScripted(farm)));
  const [normal, high] = [await create({}), await create({ priority: 'high' })];
  const served = [];
  for (const agent of agents) {
    const lease = await agent.lease();
    await age(lease, 100);
    served.push(lease.searchId);
  }
  expect(served.slice(0, 2)).toEqual([high.searchId, normal.searchId]);
  expect(served.filter((id) => id === high.searchId)).toHaveLength(8);
});

test('a huge urgent sweep gives up its device in mid-batch for a small one that has waited a turn', async () => {
  const { farm, create, age } = await start();
  const agent = await enrolScripted(farm);
  await create({ priority: 'urgent' });
  const lease = await agent.lease();
  await age(lease, 25);
  expect(await reportOne(agent, lease, 0)).toEqual({ stop: false });
  const small = await create({ priority: 'low', budget: { trials: 3 } });
  expect(await reportOne(agent, lease, 1)).toEqual({ stop: true });
  await agent.api.finish.mutate({ leaseId: lease.id, end: { kind: 'returned' } });
  const next = await agent.lease();
  expect(next.searchId).toBe(small.searchId);
  expect(await reportOne(agent, next, 0)).toEqual({ stop: false });
});

test('a priority can be changed while the sweep runs', async () => {
  const { farm, create } = await start();
  const agent = await enrolScripted(farm);
  await create({});
  const second = await create({});
  await farm.api.sweeps.setPriority.mutate({ id: second.id, priority: 'high' });
  expect((await agent.lease()).searchId).toBe(second.searchId);
});

test('a device that waits for heat gets no work, shows why, and leaves the work to its twin', async () => {
  const { farm, create } = await start();
  const [hot, cool] = [await enrolScripted(farm), await enrolScripted(farm)];
  const { id } = await create({ budget: { trials: 4 } });
  expect(await hot.api.lease.mutate({ deviceId: hot.deviceId, waitReason: 'It is at 80 °C.' })).toBeNull();
  expect((await farm.api.devices.list.query())[0]).toMatchObject({
    status: 'waiting',
    reason: 'It is at 80 °C.',
  });
  expect((await cool.serve(id, () => okResult(1))).state).toBe('done');
});
