import type { Plan } from '@tunefarm/plan';
import { inOrder, launchCount } from '../driver.ts';
import { type Context, openContext } from '../vulkan/context.ts';
import { bindBuffers, buffersOf, dispatchOf } from '../vulkan/dispatch.ts';
import { findDevices } from '../vulkan/driver.ts';
import { createAllocator } from '../vulkan/memory.ts';
import { newSpan, Queue, spanMs } from '../vulkan/queue.ts';
import { buildShader, type Shader } from '../vulkan/shaders.ts';
import { type Backend, groupsOf, type Loaded, numbered, type Offer, withParts } from './backend.ts';

function openBackend(context: Context): Backend {
  const queue = new Queue(context);
  const allocator = createAllocator(context, queue);

  const load = (plan: Plan): Promise<Loaded> =>
    withParts(async (keep) => {
      const shaders: Shader[] = [];
      for (const { spirv = '' } of plan.programs)
        shaders.push(keep(await buildShader(context, Buffer.from(spirv, 'base64'))));
      const memories = plan.buffers.map((buffer) =>
        keep(allocator.allocateBuffer({ ...buffer, guardByte: null })),
      );
      const bound = new Map(
        groupsOf([...plan.setup, ...plan.steps])
          .flatMap(({ launches }) => launches)
          .map((launch) => {
            const buffers = buffersOf(numbered(plan, launch), (id) => memories[id]!);
            return [launch, keep(bindBuffers(context, shaders[launch.program]!, buffers))];
          }),
      );

      const enqueue: Loaded['enqueue'] = (steps) => {
        const ready = groupsOf(steps).map(({ repeat, launches }) => ({
          repeat,
          launches: launches.map((launch) =>
            dispatchOf(context, shaders[launch.program]!, bound.get(launch)!, numbered(plan, launch)),
          ),
        }));
        const [span, count] = [newSpan(), launchCount(ready)];
        let place = 0;
        for (const dispatch of inOrder(ready)) queue.add(dispatch, span, place++, count);
        queue.flush();
        return {
          isOver() {
            queue.poll();
            return span.isDone;
          },
          timeMs: () => spanMs(span),
          release() {},
        };
      };

      // Scalars are read from the plan at every launch.
      return { memories, cachedPrograms: 0, enqueue, finish: () => queue.settle(), forgetArguments() {} };
    });

  return {
    load,
    close() {
      queue.release();
      allocator.release();
      context.vk.vkDestroyDevice(context.device, null);
    },
  };
}

const offers = new Map<string, Offer>();

/** One instance serves the process. */
export function offerVulkan(library: string): Offer {
  if (!offers.has(library)) {
    const { vk, physicals, devices } = findDevices(library);
    offers.set(library, { devices, open: (index) => openBackend(openContext(vk, physicals[index]!)) });
  }
  return offers.get(library)!;
}
