// Runs a bundle's plans inside a Node app. An exported npm package carries it as NAME/run.
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { DeviceInfo } from '@tunefarm/plan';
import { describeDevice, deviceHandles, openContext } from '../opencl/devices.ts';
import { candidateLibraries } from '../opencl/libraries.ts';
import type { Program } from '../opencl/programs.ts';
import { openCache } from './cache.ts';
import { type AppCalls, loadAppCalls } from './calls.ts';
import { createKernel } from './kernel.ts';
import { type AppContext, buildCached } from './programs.ts';
import type { Kernel, OpenDevice } from './types.ts';

function findDevices(): { cl: AppCalls; devices: DeviceInfo[] } {
  const failures: string[] = [];
  for (const library of candidateLibraries()) {
    try {
      const cl = loadAppCalls(library);
      const devices = deviceHandles(cl).map(({ device }) => describeDevice(cl, device));
      if (devices.length > 0) return { cl, devices };
      failures.push(`${library}: it has no device`);
    } catch (error) {
      failures.push(`${library}: ${(error as Error).message}`);
    }
  }
  throw new Error(
    `There is no OpenCL device. Install a driver, or set TUNEFARM_OPENCL_LIBRARY.\n${failures.join('\n')}`,
  );
}

const defaultCacheDirectory = () => join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'tunefarm');

export const openDevice: OpenDevice = ({ choose, cacheDirectory = defaultCacheDirectory() } = {}) => {
  const { cl, devices } = findDevices();
  const index = choose
    ? devices.findIndex(choose)
    : Math.max(
        0,
        devices.findIndex(({ type }) => type === 'gpu'),
      );
  const info = devices[index];
  if (!info)
    throw new Error(`No device was chosen. There are: ${devices.map(({ name }) => name).join(', ')}.`);
  const context: AppContext = { ...openContext(cl, index), cl };
  const binaries = cacheDirectory ? openCache(cacheDirectory, info, 'bin') : null;
  const texts = cacheDirectory ? openCache(cacheDirectory, info, 'tiles') : null;
  const kernels = new Set<Promise<Kernel>>();
  let cachedPrograms = 0;
  let closing: Promise<void> | undefined;

  async function build(...[plan, tiling]: Parameters<ReturnType<OpenDevice>['prepare']>): Promise<Kernel> {
    if (!Array.isArray(plan?.programs)) throw new TypeError('prepare takes a plan: give it choice.plan.');
    const programs: Program[] = [];
    try {
      for (const source of plan.programs) {
        const { program, isCached } = await buildCached(context, binaries, source);
        programs.push(program);
        if (isCached) cachedPrograms++;
      }
      return createKernel(context, structuredClone(plan), programs, tiling);
    } catch (error) {
      for (const program of programs) program.release();
      throw error;
    }
  }

  async function close(): Promise<void> {
    await Promise.allSettled([...kernels].map(async (kernel) => (await kernel).release()));
    for (const sampler of context.samplers.values()) cl.clReleaseSampler(sampler);
    cl.clReleaseCommandQueue(context.queue);
    cl.clReleaseContext(context.handle);
  }

  return {
    info,
    store: {
      read: (key) => texts?.read(key)?.toString(),
      write: (key, text) => texts?.write(key, Buffer.from(text)),
    },
    get cachedPrograms() {
      return cachedPrograms;
    },
    async prepare(plan, tiling) {
      if (closing) throw new Error('The device has been closed.');
      const building = build(plan, tiling);
      kernels.add(building);
      const kernel = await building;
      return { ...kernel, release: () => kernel.release().finally(() => kernels.delete(building)) };
    },
    close() {
      closing ??= close();
      return closing;
    },
  };
};
