// Runs a bundle's plans inside a Node app. An exported npm package carries it as NAME/run.
import { homedir } from 'node:os';
import { join } from 'node:path';
import { candidateLibraries as openclLibraries } from '../opencl/libraries.ts';
import { candidateLibraries as vulkanLibraries } from '../vulkan/bindings.ts';
import type { Offer } from './backend.ts';
import { openCache } from './cache.ts';
import { createKernel } from './kernel.ts';
import { offerOpenCl } from './opencl.ts';
import type { Kernel, OpenDevice } from './types.ts';
import { offerVulkan } from './vulkan.ts';

const apis = {
  opencl: { title: 'OpenCL', libraries: openclLibraries, offer: offerOpenCl },
  vulkan: { title: 'Vulkan', libraries: vulkanLibraries, offer: offerVulkan },
};

function findOffer(api: keyof typeof apis): Offer {
  if (!Object.hasOwn(apis, api)) throw new TypeError(`The api must be "opencl" or "vulkan", but is ${api}.`);
  const { title, libraries, offer } = apis[api];
  const failures: string[] = [];
  for (const library of libraries()) {
    try {
      const found = offer(library);
      if (found.devices.length > 0) return found;
      failures.push(`${library}: it has no device`);
    } catch (error) {
      failures.push(`${library}: ${(error as Error).message}`);
    }
  }
  throw new Error(
    `There is no ${title} device. Install a driver, or set TUNEFARM_${api.toUpperCase()}_LIBRARY.\n${failures.join('\n')}`,
  );
}

const defaultCacheDirectory = () => join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'tunefarm');

export const openDevice: OpenDevice = ({
  api = 'opencl',
  choose,
  cacheDirectory = defaultCacheDirectory(),
} = {}) => {
  const { devices, open } = findOffer(api);
  const index = choose
    ? devices.findIndex(choose)
    : Math.max(
        0,
        devices.findIndex(({ type }) => type === 'gpu'),
      );
  const info = devices[index];
  if (!info)
    throw new Error(`No device was chosen. There are: ${devices.map(({ name }) => name).join(', ')}.`);
  const backend = open(index, cacheDirectory ? openCache(cacheDirectory, info, 'bin') : null);
  const texts = cacheDirectory ? openCache(cacheDirectory, info, 'tiles') : null;
  const kernels = new Set<Promise<Kernel>>();
  let cachedPrograms = 0;
  let closing: Promise<void> | undefined;

  async function build(...[plan, tiling]: Parameters<ReturnType<OpenDevice>['prepare']>): Promise<Kernel> {
    if (!Array.isArray(plan?.programs)) throw new TypeError('prepare takes a plan: give it choice.plan.');
    if (plan.api !== api)
      throw new TypeError(`The plan is for ${plan.api}, but the device was opened for ${api}.`);
    const own = structuredClone(plan);
    const loaded = await backend.load(own);
    cachedPrograms += loaded.cachedPrograms;
    return createKernel(own, loaded, tiling);
  }

  async function close(): Promise<void> {
    await Promise.allSettled([...kernels].map(async (kernel) => (await kernel).release()));
    backend.close();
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
