import { expect, test } from 'vitest';
import { measure, meterRig, twice, workloadOf } from '../meter.test-support.ts';
import { eventFlaw } from './clock.ts';

const rig = await meterRig();

/** Back-to-back readings of a kernel, by a device clock that goes at `rate`. */
function readings(kernelMs, hostMs, rate) {
  return [1, 2, 3].map((i) => ({
    runs: 1,
    hostMs,
    events: { busyMs: kernelMs * rate, endNs: String(Math.round(i * hostMs * rate * 1e6)) },
  }));
}

test('a host that is kept waiting is not taken for a slow clock', () => {
  expect(eventFlaw(readings(0.2, 500, 1))).toBeNull();
  expect(eventFlaw(readings(8, 8.1, 3 / 125))).toBe('come from a clock that runs slow');
});

test.each([
  ['zero', 'are zero'],
  ['reversed', 'end before they start'],
  ['missing', 'are missing'],
  ['slow', 'come from a clock that runs slow'],
  ['fast', "are longer than the host's"],
])("falls back to the host's clock when event times are %s", async (fault, flaw) => {
  const meter = await rig.forTest({ FAULT_EVENTS: fault, FAULT_DRIFT: '0', FAULT_STEADY_MS: '20' });
  const [result] = await measure(meter, [twice()], { workload: workloadOf(null) });
  expect(result).toMatchObject({
    clock: 'host',
    samples: result.hostSamples,
    notes: [expect.stringContaining(flaw)],
  });
});

test('keeps every nanosecond of a clock near 2^64, and batches runs that are too short for it', async () => {
  const meter = await rig.forTest({ FAULT_EVENTS: 'huge', FAULT_DRIFT: '0', FAULT_STEADY_MS: '0.003' });
  const [result] = await measure(meter, [twice()]);
  expect(result).toMatchObject({ clock: 'event', notes: [] });
  expect(result.runsPerSample).toBeGreaterThan(50);
  expect(result.timeMs).toBeCloseTo(0.003, 6);
});
