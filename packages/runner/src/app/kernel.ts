import type { Launch, Plan, Role } from '@tunefarm/plan';
import type { Context } from '../opencl/devices.ts';
import { allocateBuffer, allocateImage, type Memory } from '../opencl/memory.ts';
import type { Program } from '../opencl/programs.ts';
import { check, invoke, invokeAsync } from '../opencl/status.ts';
import { createLauncher, releaseSpan, type Span, spanMs, spanStatus, type Tile } from './launches.ts';
import type { Kernel, TileSearch, Values } from './types.ts';
import { bytesFor, lanesFor, type ScalarArgument } from './values.ts';

/** Runs are watched for their time or failure. Past this many, one stands for the like runs before it: Mali runs out of memory. */
const mostWatched = 32;

function allocate(context: Context, { buffers, images }: Plan): Map<string, Memory & { role: Role }> {
  const memories = new Map<string, Memory & { role: Role }>();
  try {
    for (const buffer of buffers)
      memories.set(buffer.name, {
        ...allocateBuffer(context, { ...buffer, guardByte: null }),
        role: buffer.role,
      });
    for (const image of images)
      memories.set(image.name, { ...allocateImage(context, image), role: image.role });
    return memories;
  } catch (error) {
    for (const memory of memories.values()) memory.release();
    throw error;
  }
}

const argumentsOf = (launches: Launch[]) => launches.flatMap((launch) => launch.arguments);

/** It owns the programs, and changes the plan's scalars. */
export function createKernel(
  context: Context,
  plan: Plan,
  programs: Program[],
  tiling: TileSearch | undefined,
): Kernel {
  const { cl, queue } = context;
  const memories = allocate(context, plan);
  const launcher = createLauncher(context, programs, (name) => memories.get(name)!.handle);
  const launches = [...plan.setup, ...plan.steps.flatMap((step) => ('repeat' in step ? step.steps : step))];
  const scalars = argumentsOf(launches).filter(
    (argument): argument is ScalarArgument => argument.kind === 'scalar',
  );
  const usedBySetup = new Set(argumentsOf(plan.setup).map((argument) => 'name' in argument && argument.name));
  const unwritten = new Set(
    [...memories].filter(([, { role }]) => role === 'input' || role === 'inout').map(([name]) => name),
  );
  const watched: { span: Span; tile: Tile | undefined }[] = [];
  let needsSetup = true;
  let isReleased = false;
  let lastMs: number | null = null;
  let turn: Promise<unknown> = Promise.resolve();

  /** Calls that overlap would mix their inputs and outputs. */
  function inTurn<T>(task: () => Promise<T>): Promise<T> {
    const result = turn.then(task);
    turn = result.catch(() => {});
    return result;
  }

  function checkAlive(): void {
    if (isReleased) throw new Error('The kernel has been released.');
  }

  function memoryNamed(name: string) {
    const memory = memories.get(name);
    if (memory && memory.role !== 'scratch') return memory;
    const known = [
      ...[...memories].filter(([, { role }]) => role !== 'scratch').map(([each]) => each),
      ...scalars.flatMap((each) => each.name ?? []),
    ];
    throw new TypeError(`The plan takes no "${name}". It takes: ${[...new Set(known)].join(', ')}.`);
  }

  function write(values: Values): void {
    checkAlive();
    for (const [name, value] of Object.entries(values)) {
      const named = scalars.filter((scalar) => scalar.name === name);
      for (const scalar of named) scalar.values = lanesFor(name, scalar, value);
      if (named.length > 0) launcher.forgetArguments();
      else {
        const memory = memoryNamed(name);
        const bytes = bytesFor(name, memory, value);
        if (memory.role === 'output') continue;
        memory.write(bytes);
        unwritten.delete(name);
      }
      needsSetup ||= usedBySetup.has(name);
    }
  }

  /** It only looks: waiting would drain the queue, and ruin short kernels that run many times. */
  function collect(): void {
    while (watched[0]) {
      const status = spanStatus(context, watched[0].span);
      if (status > 0) return;
      const { span, tile } = watched.shift()!;
      lastMs = spanMs(context, span);
      releaseSpan(context, span);
      if (tile) tiling?.record(tile, lastMs ?? 0);
      check('The kernel', status);
    }
  }

  function enqueue(): void {
    checkAlive();
    if (unwritten.size > 0)
      throw new TypeError(
        `The plan needs a value for ${[...unwritten].map((name) => `"${name}"`).join(', ')}.`,
      );
    if (needsSetup) releaseSpan(context, launcher.enqueue(plan.setup));
    needsSetup = false;
    collect();
    const tile = tiling?.next();
    const span = launcher.enqueue(plan.steps, tile);
    const isRepeat = String(watched.at(-1)?.tile) === String(tile);
    if (watched.length >= mostWatched && isRepeat) releaseSpan(context, watched.pop()!.span);
    watched.push({ span, tile });
    invoke(cl, 'clFlush', queue);
  }

  async function read(values: Values): Promise<void> {
    checkAlive();
    await invokeAsync(cl, 'clFinish', queue);
    collect();
    for (const [name, value] of Object.entries(values)) {
      if (scalars.some((scalar) => scalar.name === name)) continue;
      const memory = memoryNamed(name);
      if (memory.role !== 'input') memory.read(bytesFor(name, memory, value));
    }
  }

  return {
    write,
    enqueue,
    read: (outputs) => inTurn(() => read(outputs)),
    run: (values = {}) =>
      inTurn(async () => {
        write(values);
        enqueue();
        await read(values);
        return lastMs;
      }),
    release: () =>
      inTurn(async () => {
        if (isReleased) return;
        isReleased = true;
        await invokeAsync(cl, 'clFinish', queue);
        for (const { span } of watched) releaseSpan(context, span);
        for (const part of [...memories.values(), ...programs]) part.release();
      }),
  };
}
