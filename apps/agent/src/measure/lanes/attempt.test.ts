import { isRunning } from '@tunefarm/plan/process';
import { expect, test } from 'vitest';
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
  workloadOf,
} from '../meter.test-support.ts';

const rig = await meterRig();
const versions = [1, 2, 3].map(versionOf);
const second = { FAULT_MARKER: markerOf(2) };
const endless = twice('while (((volatile global float *)in)[0] < 9) {}');

test('a build error, a wild write and an endless loop each cost one trial', async () => {
  const meter = await rig.forTest({}, { lanes: 2 });
  const plans = [
    twice(),
    twice('#error does not build'),
    twice('out[(1L << 44) + i] = 1;'),
    endless,
    versionOf(1),
  ];
  const results = await measure(meter, plans, { deadlines: { buildMs: 100_000, runMs: 1000 } });
  expect(outcomesOf(results)).toEqual(['ok', 'compile-error', 'crash', 'timeout', 'ok']);
  expect(results[1].buildLog).toMatch(/:3:2: .*does not build/);
  expect(results[2].message).toContain('SIGSEGV');
  expect(results[3].message).toBe('The run did not end within 1 s.');
});

test('a driver that exits is tried twice, and its last words are kept; the reference runs only once', async () => {
  const meter = await rig.forTest({ ...second, FAULT_LAUNCH: 'exit' });
  const search = { key: 'one search' };
  const [crashed] = await measure(meter, [versions[1]], search);
  expect(crashed).toMatchObject({
    outcome: 'crash',
    message: expect.stringMatching(/status 3[\s\S]*fault driver: exit/),
  });
  expect(meter.count('fault')).toBe(2);
  const workload = workloadOf(twice('#error would stop the batch if it were built'));
  expect(await measure(meter, [versions[0]], { ...search, workload })).toMatchObject([
    { outcome: 'ok', verified: true },
  ]);
});

test('a healthy runner that is killed once does not fail its variant', async () => {
  const meter = await rig.forTest({ ...second, FAULT_LAUNCH: 'kill-self', FAULT_ONCE_FILE: rig.newPath() });
  const [result] = await measure(meter, [versions[1]]);
  expect(result).toMatchObject({ outcome: 'ok', notes: [expect.stringContaining('SIGKILL')] });
});

test('a build that hangs is ended by its own deadline, once for all variants of its program', async () => {
  const meter = await rig.forTest({ ...second, FAULT_BUILD: 'hang' });
  const plans = [versions[1], launchedWith(versions[1], { local: [4] })];
  const results = await measure(meter, plans, {
    workload: workloadOf(null),
    deadlines: { buildMs: 500, runMs: 100_000 },
  });
  expect(results.map(({ message }) => message.split('\n')[0])).toEqual(
    Array(2).fill('The build did not end within 0.5 s.'),
  );
  expect(meter.count('fault')).toBe(1);
  expect(outcomesOf(await measure(meter, [versions[0]]))).toEqual(['ok']);
});

test('a driver that aborts on any release loses no result', async () => {
  const meter = await rig.forTest({ FAULT_RELEASE: 'abort' });
  expect(outcomesOf(await measure(meter, [versions[0]], { workload: workloadOf(null) }))).toEqual(['ok']);
  expect(meter.count('fault')).toBe(0);
  expect(outcomesOf(await measure(meter, [versions[1]]))).toEqual(['ok']);
  expect(meter.count('fault')).toBe(1);
});

test('after a lost context, the next variant gets a new one', async () => {
  const meter = await rig.forTest({ ...second, FAULT_LAUNCH: 'lose-context' });
  const results = await measure(meter, versions);
  expect(outcomesOf(results)).toEqual(['ok', 'launch-error', 'ok']);
  expect(results[1].message).toContain('clEnqueueNDRangeKernel of k failed: CL_OUT_OF_RESOURCES');
});

test('mistakes in a launch are named, chatter is skipped, launches do not pile up, and one runner does it all', async () => {
  const meter = await rig.forTest({ FAULT_MAX_EVENTS: '64' });
  const [out] = twice().steps[0].arguments;
  const changes = [
    { arguments: [out] },
    { kernel: 'other' },
    { local: [7] },
    { arguments: [out, { kind: 'scalar', type: 'char', values: [1] }] },
  ];
  const chatty = twice('out[i] = 2 * in[i]; printf("{\\"reply\\": %d}\\n", i);');
  const results = await measure(meter, [
    ...changes.map((change) => launchedWith(twice(), change)),
    chatty,
    repeated(twice(), 500),
  ]);
  expect(results.map(({ outcome, message }) => message ?? outcome)).toEqual([
    'The kernel k takes 2 arguments, but 1 are given.',
    expect.stringContaining('CL_INVALID_KERNEL_NAME'),
    expect.stringContaining('CL_INVALID_WORK_GROUP_SIZE'),
    expect.stringContaining('argument 2 of k failed: CL_INVALID_ARG_SIZE'),
    'ok',
    'ok',
  ]);
  expect(new Set(meter.log().map(({ pid }) => pid)).size).toBe(1);
});

test('an abort ends a call in the middle of a kernel and blames nobody; closing leaves no process', async () => {
  const meter = await rig.forTest();
  const controller = new AbortController();
  const measuring = measure(meter, [endless], { workload: workloadOf(null), signal: controller.signal });
  await expect.poll(() => meter.count('launch'), { timeout: 60_000 }).toBe(1);
  controller.abort();
  expect(await measuring).toEqual([]);
  expect(await meter.runFinals(batchOf(versions, { signal: controller.signal }))).toEqual([]);
  expect(outcomesOf(await measure(meter, [twice()]))).toEqual(['ok']);
  await meter.close();
  expect(meter.log().filter(({ pid }) => isRunning(pid))).toEqual([]);
});
