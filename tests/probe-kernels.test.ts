// The probes that only a GPU gets are checked on Oclgrind, for what they do and not for their times.
import { deviceProbes, findProbe, reportOf } from '@tunefarm/kernels/probes';
import { genericDevice } from '@tunefarm/plan';
import { afterAll, expect, test } from 'vitest';
import { batchOf, meterRig } from '../apps/agent/src/measure/meter.test-support.ts';
import { openOclgrind } from './conformance/oclgrind.ts';

const gpu = { ...genericDevice, computeUnits: 1, maxWorkGroupSize: 16 };
const rig = await meterRig();
const device = await openOclgrind(rig.runnerWith({}), gpu);
afterAll(() => device.close());

/** Two groups at most, and a few passes. */
function shortened(plan) {
  const [step] = plan.steps;
  const first = step.arguments.findIndex(({ kind }) => kind === 'scalar');
  const given = step.arguments.map((each, index) => (index === first ? { ...each, values: [9] } : each));
  const global = [Math.min(step.global[0], 2 * step.local[0])];
  return { ...plan, steps: [{ ...step, global, arguments: given }] };
}

test.each(deviceProbes.map(({ name }) => name).filter((name) => name !== 'overheads'))(
  'the %s probe builds, stays within its memory and has no race',
  async (name) => {
    const { settings, fills = {} } = findProbe(name);
    const all = settings(gpu, false);
    const firstOfEachCurve = all.filter(
      ({ curve }, index) => all.findIndex((other) => other.curve === curve) === index,
    );
    for (const { plan } of name === 'registers' ? firstOfEachCurve.slice(-1) : firstOfEachCurve) {
      const loaded = await device.load(shortened(plan), fills);
      await loaded.run();
      const output = plan.buffers.find(({ role }) => role === 'output');
      expect((await loaded.read(output.name))[0]).not.toBeNaN();
      await loaded.release();
    }
    expect(device.takeReports()).toBe('');
  },
);

test('a chain visits every node before it comes round', async () => {
  const { plan } = findProbe('buffer-caches')
    .settings(gpu, false)
    .find(({ x }) => x === 1280);
  const loaded = await device.load(plan, {});
  const chain = await loaded.read('chain');
  const visited = new Set();
  for (let at = 0; !visited.has(at); at = chain[at]) visited.add(at);
  expect([...visited].sort((a, b) => a - b)).toEqual(Array.from({ length: 40 }, (_, node) => 8 * node));
});

test('an agent reads the tickets back, and a CPU draws them one after another', async () => {
  const probe = findProbe('alus');
  const meter = await rig.forFile();
  const workload = { fills: {}, tolerances: {}, reference: null, readBack: [probe.readBack] };
  const results = await meter.runFinals(batchOf([probe.settings(gpu, false)[0].plan], { workload }));
  const { curves, findings } = reportOf(probe, gpu, false, results);
  expect(curves[0].points.map(({ y }) => y)).toEqual(Array.from({ length: 16 }, (_, item) => item));
  expect(findings.alusPerUnit.inconclusive).toMatch(/one after another/);
});
