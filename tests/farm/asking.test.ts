import { afterAll, beforeAll, expect, test } from 'vitest';
import { query, startServices, type TestFarm } from '../support/farm.ts';
import { until } from '../support/processes.ts';
import { definesOf, enrolScripted, specFiles } from '../support/scripted-agent.ts';

let services: Awaited<ReturnType<typeof startServices>>;
let farm: TestFarm;
beforeAll(async () => {
  services = await startServices();
  farm = await services.startFarm({ leaseMs: 600_000 });
});
afterAll(() => services.stop());

/** A sweep for so many devices of a model of its own. */
async function start(model: string, devices: number, strategy: string, trials: number) {
  const agents = await Promise.all(
    Array.from({ length: devices }, () =>
      enrolScripted(farm, { info: { name: model }, labels: { lab: model } }),
    ),
  );
  const kernel = await farm.upload(specFiles({ V: 'range(1, 5000)' }));
  const { id } = await farm.api.sweeps.create.mutate({
    kernel,
    strategy,
    budget: { trials },
    selector: { lab: model },
  });
  const searchId = (await farm.api.sweeps.get.query({ id })).searches[0]!.id;
  const queued = async (): Promise<{ id: number }[]> =>
    query(farm.databaseUrl, `SELECT id FROM "Batch" WHERE "searchId" = $1 AND state = 'queued'`, [searchId]);
  return { agents, queued };
}

test('devices that ask at once each get configs of their own, and a strategy that learns is not asked ahead', async () => {
  const { agents, queued } = await start('learning', 6, 'auto', 2000);
  const leases = await Promise.all(agents.map((agent) => agent.lease()));
  expect(leases.map((lease) => lease?.variants.length)).toEqual([4, 4, 4, 4, 4, 4]);
  const values = leases.flatMap((lease) => lease!.variants.map(({ plan }) => definesOf(plan).V));
  expect(new Set(values).size).toBe(24);
  expect(await queued()).toEqual([]);
});

test('devices that ask at once get no more than the budget', async () => {
  const { agents } = await start('frugal', 6, 'auto', 3);
  const leases = await Promise.all(agents.map((agent) => agent.lease()));
  expect(leases.flatMap((lease) => lease?.variants ?? [])).toHaveLength(3);
});

test('a long blind search keeps a batch waiting for the next device', async () => {
  const { agents, queued } = await start('blind', 2, 'random', 2000);
  await agents[0]!.lease();
  const waiting = await until(async () => (await queued())[0]);
  expect((await agents[1]!.lease())?.id).toBe(waiting.id);
});
