import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { startServices } from '../support/farm.ts';
import { definesOf, enrolScripted, okResult, specFiles } from '../support/scripted-agent.ts';

let services;
beforeAll(async () => {
  services = await startServices();
});
afterEach(() => services.stopFarms());
afterAll(() => services.stop());

const trialsOf = (farm, { searches }) => farm.api.sweeps.trials.query({ searchId: searches[0].id });

test('a trial over the error limit cannot win, and counts again under a looser one', async () => {
  const farm = await services.startFarm();
  const agent = await enrolScripted(farm);
  const kernel = await farm.upload(specFiles({ V: [1, 2, 3] }));
  const measured = [];
  async function tune(limits) {
    const { id } = await farm.api.sweeps.create.mutate({ kernel, limits });
    return agent.serve(id, (plan, { kind }) => {
      const { V } = definesOf(plan);
      if (kind === 'trials') measured.push(V);
      return okResult(10 / V, { error: { absolute: 1, relative: 1, scaled: V / 1000 } });
    });
  }
  const strict = await tune({ maxError: 0.002 });
  expect(strict.searches[0]).toMatchObject({
    counts: { ok: 2, 'wrong-result': 1 },
    winner: { config: { V: 2 }, error: 0.002 },
  });
  expect((await trialsOf(farm, strict)).find(({ config }) => config.V === 3)).toMatchObject({
    error: 0.003,
    message: 'Its error is 3.00e-3, and the limit (--max-error) is 2e-3.',
  });
  expect((await tune({ maxError: 0.001 })).searches[0].winner.config).toEqual({ V: 1 });
  expect((await tune(undefined)).searches[0].winner.config).toEqual({ V: 3 });
  expect(measured.slice(3)).toEqual([3]);
});

test('a workspace limit prunes a built-in space, and every trial records its workspace', async () => {
  const farm = await services.startFarm();
  const agent = await enrolScripted(farm);
  async function tune(limits) {
    const request = {
      kernel: 'gemm',
      families: ['tiled'],
      strategy: 'random',
      budget: { trials: 12 },
      limits,
    };
    const sweep = await agent.serve((await farm.api.sweeps.create.mutate(request)).id, () => okResult(1));
    return { spaces: sweep.searches[0].spaces, trials: await trialsOf(farm, sweep) };
  }
  expect(Math.max(...(await tune(undefined)).trials.map(({ workspace }) => workspace))).toBeGreaterThan(0);
  const { spaces, trials } = await tune({ maxWorkspace: 0 });
  expect(spaces.map(({ family }) => family)).toEqual(['gemm/tiled']);
  expect(spaces[0].funnel.find(({ name }) => name === 'workspace limit').pruned).toBeGreaterThan(0);
  expect(trials.map(({ outcome, workspace }) => [outcome, workspace])).toEqual(Array(12).fill(['ok', 0]));
});

test('with energy as the objective, the frugal config wins, on devices that can measure it', async () => {
  const farm = await services.startFarm();
  const kernel = await farm.upload(specFiles({ V: [1, 2, 3, 4] }));
  const blind = await enrolScripted(farm, { info: { name: 'no sensor' } });
  await blind.lease();
  const request = { kernel, objective: 'energy' };
  await expect(farm.api.sweeps.create.mutate(request)).rejects.toThrow(
    'no power sensor can be read on no sensor',
  );

  const metered = await enrolScripted(farm, { sensors: { powerW: 3 } });
  await metered.lease();
  const sweep = await metered.serve(
    (await farm.api.sweeps.create.mutate(request)).id,
    (plan, { objective }) => {
      expect(objective).toBe('energy');
      const { V } = definesOf(plan);
      const energyMj = 2 + Math.abs(V - 3);
      return okResult(V, { measurements: { energyMj }, energySamples: Array(8).fill(energyMj) });
    },
  );
  expect(sweep.warnings).toEqual(['no sensor is left out: it cannot measure energy.']);
  expect(sweep.searches).toMatchObject([
    { winner: { config: { V: 3 }, timeMs: 3, energyMj: 2, speedUp: 2, ties: [] } },
  ]);
});
