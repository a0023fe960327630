import { expect, test, vi } from 'vitest';
import { openMeters } from '../devices.ts';
import { measure, meterRig, outcomesOf, twice } from './meter.test-support.ts';
import { openMeter } from './meter.ts';

const { runnerWith } = await meterRig();

test('opens a meter for each device', async () => {
  const opened = await openMeters(runnerWith({ POCL_DEVICES: 'basic pthread' }));
  try {
    const names = opened.map(({ info }) => info.name);
    expect(names).toEqual(
      expect.arrayContaining([
        expect.stringMatching(/^(basic|cpu-minimal)/),
        expect.stringMatching(/^(pthread|cpu)-/),
      ]),
    );
    for (const { meter } of opened) expect(outcomesOf(await measure(meter, [twice()]))).toEqual(['ok']);
  } finally {
    await Promise.all(opened.map(({ meter }) => meter.close()));
  }
});

test('a count of lanes that is no number is named', async () => {
  vi.stubEnv('TUNEFARM_LANES', 'many');
  await expect(openMeters(runnerWith({}))).rejects.toThrow(
    'TUNEFARM_LANES must be a number from 1 to 99, but is "many"',
  );
});

test('without a driver there are no meters, and asking for one says what was tried', async () => {
  const runner = runnerWith({ TUNEFARM_OPENCL_LIBRARY: '/no/such.so' });
  expect(await openMeters(runner)).toEqual([]);
  await expect(openMeter({ runner, deviceIndex: 0 })).rejects.toThrow(
    /no OpenCL device 0.\n {2}\/no\/such.so: /,
  );
});
