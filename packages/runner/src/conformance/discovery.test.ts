import { symlinkSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { deviceInfoSchema } from '@tunefarm/plan';
import { fingerprint } from '@tunefarm/plan/hash';
import { afterAll, describe, expect, test } from 'vitest';
import { buildFaultDriver } from '../../../../tests/support/fault-driver.ts';
import { listDevices } from '../client/discovery.ts';
import { runnerRig } from './runners.test-support.ts';

const { runners, driver } = await runnerRig();
const pixel = buildFaultDriver('pixel');
afterAll(pixel.remove);
symlinkSync(driver.path, join(dirname(driver.path), 'libvndksupport.so'));

test('all runners describe a device alike', async () => {
  const [first, second] = await Promise.all(runners.map((runner) => listDevices(runner)));
  // PoCL gives a share of the memory that is free.
  const steady = ({ globalMemSize, maxMemAllocSize, ...facts }) => facts;
  expect(second.devices.map(steady)).toEqual(first.devices.map(steady));
  expect([first.cards[0], second.cards[0]]).toEqual([null, null]);
});

describe.each(runners)('discovery in $name', (runner) => {
  const runnerWith = (env) => ({ ...runner, env });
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
      cards: [],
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

  test("loads a driver through Android's namespace for vendors", async () => {
    const libraries = ['sphal+libOpenCL-pixel.so', 'sphal+libOpenCL.so'];
    const { attempts } = await listDevices(trying(libraries, { LD_LIBRARY_PATH: dirname(driver.path) }));
    expect(attempts.map(({ error }) => error)).toEqual([
      "the vendor's namespace has no libOpenCL-pixel.so",
      null,
    ]);
  });

  test.each(['cl_khr_pci_bus_info', 'cl_nv_device_attribute_query', 'cl_amd_device_attribute_query'])(
    "finds a card's bus through %s",
    async (extension) => {
      const { cards } = await listDevices(runnerWith(driver.env({ FAULT_CARD_EXTENSION: extension })));
      expect(cards[0]).toBe(193);
    },
  );
});

test('a runner that cannot start is an error that says why', async () => {
  await expect(listDevices({ command: '/no/such/runner', args: [] })).rejects.toThrow(
    /could not start.*ENOENT/,
  );
});
