import { expect, test } from 'vitest';
import { batchOf, measure, meterRig, sensorsOf, twice } from '../meter.test-support.ts';
import { defaultLimits, Thermostat } from './heat.ts';

const rig = await meterRig();

test.each([
  ['heat', 'temperatureC', {}, [84, 85, 76, 74, 84], 'Too hot: 85 °C, waiting for 75 °C'],
  ['a low battery', 'batteryPercent', {}, [20, 19, 24, 25, 20], 'Low battery: 19%, waiting for a charger'],
  [
    'one on a charger',
    'batteryPercent',
    { charging: true },
    [10, 9, 14, 15, 10],
    'Low battery: 9%, waiting for 15%',
  ],
])('%s keeps work away until it is well over', async (_what, sensor, rest, values, reason) => {
  const thermostat = new Thermostat(async () => ({ [sensor]: values.shift(), ...rest }), {
    ...defaultLimits,
    pollMs: 0,
  });
  const reasons = [];
  while (values.length > 0) reasons.push(await thermostat.obstacle());
  expect(reasons).toEqual([null, reason, expect.any(String), null, null]);
});

test('waits out heat, says so, and gives up on a device that never cools', async () => {
  const temperatures = [90, 80, 70];
  const sensors = sensorsOf(() => ({
    temperatureC: temperatures.length > 1 ? temperatures.shift() : temperatures[0],
  }));
  const meter = await rig.forTest({}, { sensors, limits: { longestWaitMs: 1500, pollMs: 0 } });
  const waits = [];
  const onWait = (reason) => waits.push(reason);
  expect(await measure(meter, [twice()], { onWait })).toMatchObject([
    { notes: [], sensors: { temperatureC: 70 } },
  ]);
  expect(waits).toEqual(['Too hot: 90 °C, waiting for 75 °C', null]);
  temperatures[0] = 99;
  expect(await measure(meter, [twice()], { onWait })).toMatchObject([
    { outcome: 'ok', sensors: { temperatureC: 99 }, notes: [expect.stringContaining('hot or throttled')] },
  ]);
  expect(waits).toHaveLength(4);
});

test('what was timed while throttled is timed again, in trials and in finals', async () => {
  let attempts = 0;
  let throttledAfter;
  const sensors = sensorsOf(() => {
    const throttled = attempts === throttledAfter;
    if (throttled) throttledAfter = null;
    return { throttled };
  });
  const meter = await rig.forTest(
    { FAULT_STEADY_MS: '5', FAULT_DRIFT: '0' },
    { sensors, limits: { pollMs: 0 } },
  );
  const hooks = {
    workload: { fills: {}, tolerances: {}, reference: null },
    onRunning: (index) => index === null && attempts++,
  };

  // The first attempt verifies, and the second times.
  throttledAfter = 2;
  const [trial] = await measure(meter, [twice()], hooks);
  expect([attempts, trial.notes]).toEqual([
    3,
    ['Timed again, because the device was throttled the first time.'],
  ]);

  attempts = 0;
  throttledAfter = 3;
  const [finalist] = await meter.runFinals(batchOf([twice()], hooks));
  // Beside the rounds: a check at either end, and the round that was thrown away.
  expect(finalist.samples).toHaveLength(attempts - 3);
});
