import type { Launch, Plan } from '@tunefarm/plan';
import { inOrder } from '../driver.ts';
import type { Handle } from '../ffi.ts';
import { describeDevice, deviceHandles, openContext } from '../opencl/devices.ts';
import { eventStamp, eventStatus } from '../opencl/events.ts';
import { enqueuer, makeReady, type ReadyLaunch } from '../opencl/launch.ts';
import { allocateBuffer, allocateImage } from '../opencl/memory.ts';
import type { OpenClProgram } from '../opencl/programs.ts';
import { check, invoke, invokeAsync } from '../opencl/status.ts';
import { globalSize, groupsOf, type Loaded, numbered, type Offer, type Run, withParts } from './backend.ts';
import type { Cache } from './cache.ts';
import { loadAppCalls } from './calls.ts';
import { type AppContext, buildCached } from './programs.ts';

/** `events` are those of the first launch and the last. */
function runOf({ cl }: AppContext, events: Handle[]): Run {
  const status = () => (events.length > 0 ? eventStatus(cl, events.at(-1)!) : 0);
  return {
    isOver: () => status() <= 0,
    timeMs() {
      check('The kernel', status());
      const [start, end] = [eventStamp(cl, events[0]!, 'start'), eventStamp(cl, events.at(-1)!, 'end')];
      return start === null || end === null ? null : Number(end - start) / 1e6;
    },
    release() {
      for (const event of events.splice(0)) cl.clReleaseEvent(event);
    },
  };
}

function load(context: AppContext, binaries: Cache | null, plan: Plan): Promise<Loaded> {
  const { cl, queue } = context;
  return withParts(async (keep) => {
    const programs: OpenClProgram[] = [];
    let cachedPrograms = 0;
    for (const source of plan.programs) {
      const { program, isCached } = await buildCached(context, binaries, source);
      programs.push(keep(program));
      if (isCached) cachedPrograms++;
    }
    const memories = [
      ...plan.buffers.map((buffer) => keep(allocateBuffer(context, { ...buffer, guardByte: null }))),
      ...plan.images.map((image) => keep(allocateImage(context, image))),
    ];
    const held = { program: (id: number) => programs[id]!, memory: (id: number) => memories[id]! };
    const ready = new Map<Launch, ReadyLaunch>();
    const enqueueOne = enqueuer(context);

    const enqueue: Loaded['enqueue'] = (steps, tile) => {
      const events: Handle[] = [];
      const run = runOf(context, events);
      try {
        for (const launch of inOrder(groupsOf(steps))) {
          if (!ready.has(launch)) ready.set(launch, makeReady(context, held, numbered(plan, launch)));
          if (events.length === 2) cl.clReleaseEvent(events.pop());
          events.push(
            enqueueOne({ ...ready.get(launch)!, launch: { ...launch, global: globalSize(launch, tile) } }),
          );
        }
        invoke(cl, 'clFlush', queue);
        return run;
      } catch (error) {
        run.release();
        throw error;
      }
    };

    const finish = () => invokeAsync(cl, 'clFinish', queue);
    return { memories, cachedPrograms, enqueue, finish, forgetArguments: () => ready.clear() };
  });
}

export function offerOpenCl(library: string): Offer {
  const cl = loadAppCalls(library);
  return {
    devices: deviceHandles(cl).map(({ device }) => describeDevice(cl, device)),
    open(index, binaries) {
      const context: AppContext = { ...openContext(cl, index), cl };
      return {
        load: (plan) => load(context, binaries, plan),
        close() {
          for (const sampler of context.samplers.values()) cl.clReleaseSampler(sampler);
          cl.clReleaseCommandQueue(context.queue);
          cl.clReleaseContext(context.handle);
        },
      };
    },
  };
}
