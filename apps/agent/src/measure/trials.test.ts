import { setTimeout as sleep } from 'node:timers/promises';
import { rankInterleaved } from '@tunefarm/plan';
import { expect, test, vi } from 'vitest';
import {
  batchOf,
  launchedWith,
  markerOf,
  measure,
  meterRig,
  outcomesOf,
  repeated,
  twice,
  versionOf,
} from './meter.test-support.ts';

const rig = await meterRig();
/** Each launch takes this long by its event, whatever the machine's load. */
const steady = (ms, drift = 0) => ({ FAULT_STEADY_MS: String(ms), FAULT_DRIFT: String(drift) });

test('a far slower variant is timed once, and a contender again and again', async () => {
  const meter = await rig.forTest(steady(20));
  const [fast] = await measure(meter, [twice()], { key: 'stopping' });
  const [slow] = await measure(meter, [twice()], { key: 'stopping', bestMs: 1 });
  const [behind] = await measure(meter, [twice()], { key: 'stopping', bestMs: 10 });
  expect(behind.samples).toEqual([20, 20]);
  expect(fast).toMatchObject({ timeMs: 20, drift: 1, runsPerSample: 1 });
  expect(fast.samples.length).toBeGreaterThan(3);
  expect(slow).toMatchObject({
    samples: [20],
    verified: true,
    notes: [expect.stringContaining('only once')],
  });
});

test('nothing is timed while another lane compiles', async () => {
  // A GPU's launches all count: it gets none just to make the driver compile.
  const meter = await rig.forTest({ FAULT_DEVICE_TYPE: 'gpu' }, { lanes: 2 });
  await measure(meter, [1, 2].map(versionOf), { key: 'alone' });
  const before = meter.log().length;
  expect(outcomesOf(await measure(meter, [3, 4, 5].map(versionOf), { key: 'alone' }))).toEqual([
    'ok',
    'ok',
    'ok',
  ]);
  const building = new Set();
  for (const { pid, what } of meter.log().slice(before)) {
    if (what === 'build') building.add(pid);
    else if (what === 'built') building.delete(pid);
    else expect([...building]).toEqual([]);
  }
});

test('on a device that slows by 2% a launch, drift shows the best variant though it came last', async () => {
  const meter = await rig.forTest({ ...steady(10, 0.02), FAULT_MARKER: markerOf(2), FAULT_MARKED_MS: '5' });
  const search = { key: 'drifting' };
  const plans = [1, 2].map(versionOf);
  const [early] = await measure(meter, [plans[0]], search);
  await measure(meter, [repeated(plans[0], 10)], search);
  // The baseline is timed again only once that costs a small share of the time gone by.
  await sleep(250 * Math.min(...early.hostSamples));
  const [last] = await measure(meter, [plans[1]], search);
  expect(last.timeMs).toBeGreaterThan(early.timeMs);
  expect(last.timeMs / last.drift).toBeLessThan(early.timeMs / early.drift);
  const finals = await meter.runFinals(batchOf(plans, search));
  expect(rankInterleaved(finals.map(({ samples }) => samples))).toMatchObject([
    { index: 1 },
    { ratio: expect.closeTo(2, 1) },
  ]);
});

test('finals find a tie, spend little on a far slower variant, and outlive wrong and crashing ones', async () => {
  const meter = await rig.forTest(
    { ...steady(5), FAULT_LAUNCH: 'abort', FAULT_MARKER: markerOf(2) },
    { lanes: 2 },
  );
  const plans = [
    twice(),
    launchedWith(twice(), { local: [4] }),
    repeated(twice(), 30),
    twice('return;'),
    versionOf(2),
  ];
  const results = await meter.runFinals(batchOf(plans));
  expect(outcomesOf(results)).toEqual(['ok', 'ok', 'ok', 'wrong-result', 'crash']);
  const samples = results.slice(0, 3).map((result) => result.samples);
  expect(samples.map(({ length }) => length)).toEqual([6, 6, 1]);
  expect(rankInterleaved(samples)).toMatchObject([
    { index: 0 },
    { index: 1, tied: true },
    { index: 2, tied: false },
  ]);
});

test('a lone finalist whose times scatter gets more than the fewest rounds, while they are cheap', async () => {
  const meter = await rig.forTest(steady(5, 0.02));
  // However busy the machine is, the rounds take no time.
  vi.spyOn(performance, 'now').mockReturnValue(0);
  const [{ samples }] = await meter.runFinals(batchOf([twice()]));
  expect(samples.length).toBeGreaterThan(6);
});
