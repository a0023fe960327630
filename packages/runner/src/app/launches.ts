import type { Argument, Launch, Plan } from '@tunefarm/plan';
import { encodeArgument } from '../opencl/arguments.ts';
import type { Handle } from '../opencl/bindings.ts';
import type { Context } from '../opencl/devices.ts';
import type { Program } from '../opencl/programs.ts';
import { check } from '../opencl/status.ts';

export type Tile = readonly [number, number];

/** The events of the first and the last launch of one run. */
export type Span = Handle[];

export interface Launcher {
  /** With a tile, a launch that has a domain is sized for it. */
  enqueue(steps: Plan['steps'], tile?: Tile): Span;
  /** For when a scalar has changed. */
  forgetArguments(): void;
}

function globalSize({ global, local, domain }: Launch, tile: Tile | undefined): number[] {
  if (!domain || !tile) return global;
  return domain.map((extent, axis) => {
    const group = local?.[axis] ?? 1;
    return Math.ceil(extent / (tile[axis]! * group)) * group;
  });
}

export function createLauncher(
  context: Context,
  programs: Program[],
  memory: (name: string) => Handle,
): Launcher {
  const { cl, queue } = context;
  const lastLaunch = new Map<Handle, Launch>();

  function encode(argument: Argument) {
    if (argument.kind !== 'buffer' && argument.kind !== 'image')
      return encodeArgument(context, argument, () => 0n);
    return encodeArgument(context, { kind: 'memory', id: 0 }, () => memory(argument.name));
  }

  function launchOne(launch: Launch, tile: Tile | undefined): Handle {
    const kernel = programs[launch.program]!.kernel(launch.kernel);
    if (lastLaunch.get(kernel) !== launch) {
      for (const [index, { size, value }] of launch.arguments.map(encode).entries()) {
        check(
          `clSetKernelArg for argument ${index + 1} of ${launch.kernel}`,
          cl.clSetKernelArg(kernel, index, size, value),
        );
      }
      lastLaunch.set(kernel, launch);
    }
    const global = globalSize(launch, tile);
    const event: (Handle | null)[] = [null];
    const code = cl.clEnqueueNDRangeKernel(
      queue,
      kernel,
      global.length,
      null,
      global,
      launch.local ?? null,
      0,
      null,
      event,
    );
    check(`clEnqueueNDRangeKernel of ${launch.kernel}`, code);
    return event[0]!;
  }

  return {
    enqueue(steps, tile) {
      const span: Span = [];
      try {
        for (const step of steps) {
          const { repeat, steps: launches } = 'repeat' in step ? step : { repeat: 1, steps: [step] };
          for (let done = 0; done < repeat * launches.length; done++) {
            if (span.length === 2) cl.clReleaseEvent(span.pop());
            span.push(launchOne(launches[done % launches.length]!, tile));
          }
        }
        return span;
      } catch (error) {
        releaseSpan(context, span);
        throw error;
      }
    },
    forgetArguments: () => lastLaunch.clear(),
  };
}

export function releaseSpan({ cl }: Context, span: Span): void {
  for (const event of span) cl.clReleaseEvent(event);
}

const executionStatus = 0x11d3;
const stamps = { start: 0x1282, end: 0x1283 };

/** Above 0 while it is under way, 0 when it is done, and an error code when the device gave up. */
export function spanStatus({ cl }: Context, span: Span): number {
  const word = Buffer.alloc(4);
  return cl.clGetEventInfo(span.at(-1), executionStatus, word.length, word, null) || word.readInt32LE();
}

export function spanMs({ cl }: Context, span: Span): number | null {
  const [start, end] = [Buffer.alloc(8), Buffer.alloc(8)];
  if (cl.clGetEventProfilingInfo(span[0], stamps.start, 8, start, null) !== 0) return null;
  if (cl.clGetEventProfilingInfo(span.at(-1), stamps.end, 8, end, null) !== 0) return null;
  return Number(end.readBigUInt64LE() - start.readBigUInt64LE()) / 1e6;
}
