import { type Device, type Driver, type Held, inOrder, launchCount, UnfitError } from '../driver.ts';
import type { LaunchGroup, RunnerLaunch, RunTimes } from '../protocol.ts';
import { candidateLibraries, loadVulkan } from './bindings.ts';
import { type Context, openContext } from './context.ts';
import { type Bound, bindBuffers, buffersOf, dispatchOf } from './dispatch.ts';
import { featuresOf } from './features.ts';
import { createAllocator, type VulkanBuffer } from './memory.ts';
import { cardBus, createInstance, describeDevice, physicalDevices } from './physical.ts';
import { newSpan, Queue, type Span, spanMs } from './queue.ts';
import { layOut } from './reflect.ts';
import { buildShader, type Shader } from './shaders.ts';

export function findDevices(library: string) {
  const vk = loadVulkan(library);
  const instance = createInstance(vk);
  const physicals = physicalDevices(vk, instance);
  const devices = physicals.map((each) => describeDevice(vk, each, featuresOf(vk, each).capabilities));
  return { vk, instance, physicals, devices };
}

function timesOf(spans: Span[]): RunTimes['events'] {
  const times = spans.map(spanMs);
  if (spans.length === 0 || times.includes(null)) return null;
  return { busyMs: (times as number[]).reduce((a, b) => a + b), endNs: String(spans.at(-1)!.endNs) };
}

function openDevice(context: Context): Device<Shader, VulkanBuffer> {
  const queue = new Queue(context);
  const { allocateBuffer } = createAllocator(context, queue);

  /** Lavapipe generates code at the first dispatch. One of no groups has that count as building, not as running. */
  async function generateCode(shader: Shader): Promise<void> {
    const buffer = allocateBuffer({ type: 'int', length: 64, guardByte: null });
    const { set, release } = bindBuffers(context, shader, new Array(shader.buffers).fill(buffer));
    const pushConstants = Buffer.alloc(layOut(shader.scalars).bytes);
    queue.add({ ...shader, set, pushConstants, groups: [0, 0, 0] }, newSpan(), 0, 1);
    await queue.settle();
    release();
    buffer.release();
  }

  async function run(
    held: Held<Shader, VulkanBuffer>,
    groups: LaunchGroup[],
    runs: number,
  ): Promise<RunTimes> {
    const bound: Bound[] = [];
    function prepare(launch: RunnerLaunch) {
      const shader = held.program(launch.program);
      const buffers = buffersOf(launch, (id) => held.memory(id));
      bound.push(bindBuffers(context, shader, buffers));
      return dispatchOf(context, shader, bound.at(-1)!, launch);
    }
    try {
      const ready = groups.map(({ repeat, launches }) => ({ repeat, launches: launches.map(prepare) }));
      const count = launchCount(groups);
      const spans: Span[] = [];
      const start = performance.now();
      let added = 0;
      for (const dispatch of inOrder(ready, runs)) {
        const place = added++ % count;
        if (place === 0) spans.push(newSpan());
        if (queue.isFull) await queue.makeRoom();
        queue.add(dispatch, spans.at(-1)!, place, count);
      }
      await queue.settle();
      return { hostMs: performance.now() - start, events: timesOf(spans) };
    } finally {
      // After an error they may still be in use, and the process is about to be replaced.
      if (!queue.isBusy) for (const { release } of bound) release();
    }
  }

  return {
    info: context.info,
    async build(spirv) {
      try {
        const shader = await buildShader(context, spirv);
        if (context.info.type === 'cpu') await generateCode(shader);
        return { program: shader, log: '' };
      } catch (error) {
        if (!(error instanceof UnfitError)) throw error;
        return { program: null, log: `${error.message}.` };
      }
    },
    allocateBuffer,
    allocateImage() {
      throw new UnfitError('Plans for Vulkan have no images');
    },
    run: (held, groups, runs) => ({ times: run(held, groups, runs), isRunning: () => queue.isBusy }),
  };
}

export const vulkanDriver: Driver = {
  libraries: candidateLibraries,
  list(library) {
    const { vk, instance, physicals, devices } = findDevices(library);
    const cards = physicals.map((physical) => cardBus(vk, physical));
    vk.vkDestroyInstance(instance, null);
    return { devices, cards };
  },
  open(library, deviceIndex) {
    const vk = loadVulkan(library);
    const physical = physicalDevices(vk, createInstance(vk))[deviceIndex];
    if (!physical) throw new Error(`there is no device ${deviceIndex}`);
    return openDevice(openContext(vk, physical));
  },
};
