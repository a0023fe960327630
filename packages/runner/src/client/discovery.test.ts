import { delimiter } from 'node:path';
import { deviceInfoSchema } from '@tunefarm/plan';
import { fingerprint } from '@tunefarm/plan/hash';
import { afterAll, expect, test } from 'vitest';
import { buildEntry } from '../../../../tests/support/built.ts';
import { buildFaultDriver } from '../../../../tests/support/fault-driver.ts';
import { listDevices } from './discovery.ts';

const entry = await buildEntry('runner');
const driver = buildFaultDriver();
const pixel = buildFaultDriver('pixel');
afterAll(() => {
  for (const built of [entry, driver, pixel]) built.remove();
});

const runnerWith = (env) => ({ command: process.execPath, args: [entry.path], env });
const trying = (libraries, faults = {}) =>
  runnerWith({ ...faults, TUNEFARM_OPENCL_LIBRARY: libraries.join(delimiter) });

test("finds the system's driver", async () => {
  const { devices, attempts } = await listDevices(runnerWith({}));
  expect(deviceInfoSchema.parse(devices[0]).maxWorkItemSizeY).toBeGreaterThan(0);
  expect(attempts.at(-1).error).toBeNull();
});

test('names the failure of each library ahead of the one that works', async () => {
  const libraries = ['/no/such.so', 'libm.so.6', driver.path, 'libOpenCL.so.1', 'never-tried.so'];
  const { devices, attempts } = await listDevices(trying(libraries, { FAULT_LIST: 'error' }));
  expect(attempts).toEqual([
    { library: '/no/such.so', error: expect.stringContaining('No such file') },
    { library: 'libm.so.6', error: expect.stringContaining('clGetPlatformIDs') },
    { library: driver.path, error: expect.stringContaining('CL_PLATFORM_NOT_FOUND_KHR') },
    { library: 'libOpenCL.so.1', error: null },
  ]);
  expect(devices).not.toEqual([]);
});

test('goes on past a library that crashes', async () => {
  const { attempts } = await listDevices(trying([driver.path, 'libOpenCL.so.1'], { FAULT_LIST: 'abort' }));
  expect(attempts.map(({ error }) => error)).toEqual([
    expect.stringMatching(/SIGABRT\nfault driver: abort/),
    null,
  ]);
});

test('a library that hangs gives no devices, and no error', async () => {
  expect(await listDevices(trying([driver.path], { FAULT_LIST: 'hang' }), 300)).toEqual({
    devices: [],
    attempts: [{ library: driver.path, error: expect.stringContaining('within 0.3 s') }],
  });
});

test('loads a driver that hands out its functions one by one', async () => {
  const { devices } = await listDevices(runnerWith({ ...pixel.env(), FAULT_LIST: 'error' }));
  expect(devices).not.toEqual([]);
});

test('GPUs of one name are told apart by their C version', async () => {
  const [first, second] = await Promise.all(
    ['640', '730'].map(async (model) => {
      const faults = {
        FAULT_DEVICE_NAME: 'QUALCOMM Adreno(TM)',
        FAULT_C_VERSION: `OpenCL C 2.0 Adreno(TM) ${model}`,
      };
      return (await listDevices(runnerWith(driver.env(faults)))).devices[0];
    }),
  );
  expect(first.name).toBe(second.name);
  expect(fingerprint(first)).not.toBe(fingerprint(second));
});

test('a runner that cannot start is an error that says why', async () => {
  await expect(listDevices({ command: '/no/such/runner', args: [] })).rejects.toThrow(
    /could not start.*ENOENT/,
  );
});
