import { rankInterleaved } from '@tunefarm/plan';
import { expect, test } from 'vitest';
import { batchOf, markerOf, measure, meterRig, sensorsOf, versionOf } from '../meter.test-support.ts';

const rig = await meterRig();

/** The second plan takes four times as long, and draws a thousandth of the power. */
async function setUp(windowMs, watts = [1000, 1]) {
  let running;
  const windows = [];
  async function during(work) {
    const start = performance.now();
    await work();
    windows.push(performance.now() - start);
    return watts[running];
  }
  const faults = { FAULT_DRIFT: '0', FAULT_STEADY_MS: '3', FAULT_MARKER: markerOf(2), FAULT_MARKED_MS: '12' };
  const meter = await rig.forTest(faults, { sensors: sensorsOf(() => ({}), { windowMs, during }) });
  function onRunning(index) {
    running = index;
  }
  return { meter, windows, onRunning, plans: [1, 2].map(versionOf) };
}

test('for energy, a slow variant is measured in full, and can win the finals', async () => {
  const { meter, windows, onRunning, plans } = await setUp(30);
  const settings = { objective: 'energy', onRunning, bestMs: 0.1, key: 'energy' };
  const [hungry, frugal] = await measure(meter, plans, settings);
  expect(hungry.measurements.energyMj).toBeGreaterThanOrEqual(1000 * 3);
  expect(frugal.measurements.energyMj).toBeGreaterThanOrEqual(12);
  expect(frugal.measurements.energyMj).toBeLessThan(hungry.measurements.energyMj);
  expect(frugal.samples.length).toBeGreaterThan(2);

  const finals = await meter.runFinals(batchOf(plans, settings));
  expect(finals.map(({ energySamples }) => energySamples.length)).toEqual(
    finals.map(({ samples }) => samples.length),
  );
  expect(rankInterleaved(finals.map(({ energySamples }) => energySamples))).toMatchObject([
    { index: 1 },
    { tied: false },
  ]);
  expect(Math.min(...windows)).toBeGreaterThanOrEqual(30);
});

test('for time, a quick sensor is read in trials and a slow one only in finals', async () => {
  const quick = await setUp(20);
  const [withQuick] = await measure(quick.meter, [quick.plans[0]], { onRunning: quick.onRunning });
  expect(withQuick.measurements.energyMj).toBeGreaterThan(0);
  const { meter, plans, onRunning } = await setUp(101);
  expect((await measure(meter, [plans[0]], { onRunning }))[0].measurements).toEqual({});
  const [finalist] = await meter.runFinals(batchOf([plans[0]], { onRunning }));
  expect([finalist.measurements.energyMj > 0, finalist.energySamples]).toEqual([true, undefined]);
});

test('a sensor that falls silent gives no figure, and a note', async () => {
  const { meter, plans } = await setUp(5, []);
  const [result] = await measure(meter, [plans[0]], { objective: 'energy' });
  expect([result.measurements, result.notes]).toEqual([{}, [expect.stringContaining('energy is unknown')]]);
});
