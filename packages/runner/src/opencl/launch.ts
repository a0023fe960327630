import { type Device, type Held, inOrder, launchCount } from '../driver.ts';
import type { Handle } from '../ffi.ts';
import type { LaunchGroup, RunnerLaunch, RunTimes } from '../protocol.ts';
import { type EncodedArgument, encodeArgument } from './arguments.ts';
import type { Context } from './devices.ts';
import { EventWindow } from './events.ts';
import type { OpenClMemory } from './memory.ts';
import type { OpenClProgram } from './programs.ts';
import { check, invoke, invokeAsync } from './status.ts';

export interface ReadyLaunch {
  launch: Pick<RunnerLaunch, 'kernel' | 'global' | 'local'>;
  kernel: Handle;
  encoded: EncodedArgument[];
}

export function makeReady(
  context: Context,
  held: Held<OpenClProgram, OpenClMemory>,
  launch: RunnerLaunch,
): ReadyLaunch {
  return {
    launch,
    kernel: held.program(launch.program).kernel(launch.kernel),
    encoded: launch.arguments.map((argument) =>
      encodeArgument(context, argument, (id) => held.memory(id).handle),
    ),
  };
}

export function runGroups(
  context: Context,
  held: Held<OpenClProgram, OpenClMemory>,
  groups: LaunchGroup[],
  runs: number,
): ReturnType<Device['run']> {
  const { cl, queue } = context;
  const ready = groups.map(({ repeat, launches }) => ({
    repeat,
    launches: launches.map((launch) => makeReady(context, held, launch)),
  }));
  const events = new EventWindow(cl, launchCount(groups));
  const enqueue = enqueuer(context);

  async function runAll(): Promise<RunTimes> {
    const start = performance.now();
    try {
      for (const launch of inOrder(ready, runs)) {
        events.add(enqueue(launch));
        if (!events.full) continue;
        invoke(cl, 'clFlush', queue);
        await events.retireOlderHalf();
      }
      await invokeAsync(cl, 'clFinish', queue);
      const hostMs = performance.now() - start;
      events.retireAll();
      return { hostMs, events: events.times };
    } catch (error) {
      // Launches ahead of the one that failed must not run on into the next request.
      await invokeAsync(cl, 'clFinish', queue);
      events.discard();
      throw error;
    }
  }

  // PoCL generates code at a kernel's first launch, before the event counts as running.
  return { times: runAll(), isRunning: () => events.anyRunning() };
}

/** The function enqueues a launch and returns its event. It sets arguments only when they change. */
export function enqueuer({ cl, queue }: Context): (ready: ReadyLaunch) => Handle {
  const lastArguments = new Map<Handle, EncodedArgument[]>();
  return ({ launch: { kernel: name, global, local }, kernel, encoded }) => {
    if (lastArguments.get(kernel) !== encoded) {
      for (const [index, { size, value }] of encoded.entries()) {
        check(
          `clSetKernelArg for argument ${index + 1} of ${name}`,
          cl.clSetKernelArg(kernel, index, size, value),
        );
      }
      lastArguments.set(kernel, encoded);
    }
    const event: (Handle | null)[] = [null];
    const code = cl.clEnqueueNDRangeKernel(
      queue,
      kernel,
      global.length,
      null,
      global,
      local ?? null,
      0,
      null,
      event,
    );
    check(`clEnqueueNDRangeKernel of ${name}`, code);
    return event[0]!;
  };
}
