import type { Id, LaunchGroup, RunnerLaunch, RunTimes } from '../protocol.ts';
import { type EncodedArgument, encodeArgument } from './arguments.ts';
import type { Handle } from './bindings.ts';
import type { Context } from './devices.ts';
import { EventWindow } from './events.ts';
import { check, invoke, invokeAsync } from './status.ts';

const watchIntervalMs = 50;

interface Handles {
  kernel(program: Id, name: string): Handle;
  memory(id: Id): Handle;
}

interface ReadyLaunch {
  launch: RunnerLaunch;
  kernel: Handle;
  encoded: EncodedArgument[];
}

export async function runGroups(
  context: Context,
  handles: Handles,
  groups: LaunchGroup[],
  runs: number,
  onRunning: ((runningMs: number) => void) | null,
): Promise<RunTimes> {
  const { cl, queue } = context;
  const ready = groups.map(({ repeat, launches }) => ({
    repeat,
    launches: launches.map((launch) => ({
      launch,
      kernel: handles.kernel(launch.program, launch.kernel),
      encoded: launch.arguments.map((argument) => encodeArgument(context, argument, handles.memory)),
    })),
  }));
  const perRun = groups.reduce((sum, { repeat, launches }) => sum + repeat * launches.length, 0);
  const events = new EventWindow(cl, perRun);
  const enqueue = enqueuer(context);
  const watcher = onRunning && watch(events, onRunning);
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
  } finally {
    if (watcher) clearInterval(watcher);
  }
}

function* inOrder(
  groups: { repeat: number; launches: ReadyLaunch[] }[],
  runs: number,
): Generator<ReadyLaunch> {
  for (let run = 0; run < runs; run++) {
    for (const { repeat, launches } of groups) {
      for (let i = 0; i < repeat; i++) yield* launches;
    }
  }
}

/** The function enqueues a launch and returns its event. It sets arguments only when they change. */
function enqueuer({ cl, queue }: Context): (ready: ReadyLaunch) => Handle {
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

// PoCL generates code at a kernel's first launch, before the event counts as running.
function watch(events: EventWindow, onRunning: (runningMs: number) => void): NodeJS.Timeout {
  let runningMs = 0;
  return setInterval(() => {
    if (!events.anyRunning()) return;
    runningMs += watchIntervalMs;
    onRunning(runningMs);
  }, watchIntervalMs);
}
