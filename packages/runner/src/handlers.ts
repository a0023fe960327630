import { elementBytes } from '@tunefarm/plan';
import { compareBits, compareValues } from './host/compare.ts';
import { constantData, flippedData, randomData } from './host/data.ts';
import { loadOpenCl } from './opencl/bindings.ts';
import { type Context, cardBus, describeDevice, deviceHandles, openContext } from './opencl/devices.ts';
import { runGroups } from './opencl/launch.ts';
import { candidateLibraries } from './opencl/libraries.ts';
import { allocateBuffer, allocateImage, type Memory } from './opencl/memory.ts';
import { buildProgram, type Program } from './opencl/programs.ts';
import type { Command, Id, ReplyOf, RequestOf } from './protocol.ts';

type Answer<C extends Command> =
  ReplyOf<C> extends Record<string, never> ? Uint8Array | undefined : ReplyOf<C>;
export type Handler<C extends Command> = (
  request: RequestOf<C>,
  payload: Buffer,
) => Answer<C> | Promise<Answer<C>>;

function find<T>(items: Map<Id, T>, id: Id): T {
  const item = items.get(id);
  if (item === undefined) throw new Error(`the runner holds nothing with the id ${id}`);
  return item;
}

/** The protocol, on OpenCL. */
export function createHandlers(onRunning: (runningMs: number) => void): { [C in Command]: Handler<C> } {
  const programs = new Map<Id, Program>();
  const memories = new Map<Id, Memory>();
  const held = new Map<Id, Buffer>();
  let opened: Context | undefined;
  let staging = Buffer.alloc(0);

  function context(): Context {
    if (!opened) throw new Error('no device is open');
    return opened;
  }

  /** Valid until the next call. */
  function readBack(memory: Memory): Buffer {
    if (staging.length < memory.bytes) staging = Buffer.alloc(memory.bytes);
    const content = staging.subarray(0, memory.bytes);
    memory.read(content);
    return content;
  }

  function dataFor(memory: Memory, id: Id): Buffer {
    const data = find(held, id);
    if (data.length !== memory.bytes)
      throw new Error(`${data.length} bytes of data for ${memory.bytes} of memory`);
    return data;
  }

  function makeData({ type, length, source }: RequestOf<'hold'>, payload: Buffer): Buffer {
    switch (source.kind) {
      case 'random':
        return randomData(source, type, length);
      case 'constant':
        return constantData(source.value, type, length);
      case 'payload': {
        const bytes = length * elementBytes[type];
        if (payload.length !== bytes)
          throw new Error(`a payload of ${payload.length} bytes for ${bytes} of data`);
        // A copy is aligned, and the payload within its frame is not.
        return Buffer.alloc(bytes, payload);
      }
      case 'memory':
        return Buffer.from(readBack(find(memories, source.memory)));
      case 'flipped':
        return flippedData(find(held, source.data), type);
    }
  }

  return {
    libraries: () => ({ libraries: candidateLibraries() }),
    list({ library }) {
      const cl = loadOpenCl(library);
      const handles = deviceHandles(cl).map(({ device }) => device);
      const devices = handles.map((device) => describeDevice(cl, device));
      return { devices, cards: handles.map((device, index) => cardBus(cl, device, devices[index]!)) };
    },
    open({ library, deviceIndex }) {
      opened = openContext(loadOpenCl(library), deviceIndex);
      return { device: describeDevice(opened.cl, opened.device) };
    },
    async build({ id, options }, source) {
      const { program, log } = await buildProgram(context(), source, options);
      if (program) programs.set(id, program);
      return { built: program !== null, log };
    },
    describe: ({ program, kernel }) => find(programs, program).describe(kernel),
    allocateBuffer({ id, ...shape }): undefined {
      memories.set(id, allocateBuffer(context(), shape));
    },
    allocateImage({ id, ...shape }): undefined {
      memories.set(id, allocateImage(context(), shape));
    },
    hold(request, payload): undefined {
      held.set(request.id, makeData(request, payload));
    },
    write({ memory: id, content }): undefined {
      const memory = find(memories, id);
      if ('data' in content) memory.write(dataFor(memory, content.data));
      else memory.fill(content.byte);
    },
    run({ groups, runs, watch }) {
      const handles = {
        kernel: (program: Id, name: string) => find(programs, program).kernel(name),
        memory: (id: Id) => find(memories, id).handle,
      };
      return runGroups(context(), handles, groups, runs, watch ? onRunning : null);
    },
    compare({ memory: id, data, tolerance }) {
      const memory = find(memories, id);
      const expected = dataFor(memory, data);
      if (tolerance) return compareValues(memory.type, expected, readBack(memory), tolerance);
      return { difference: compareBits(memory.type, expected, readBack(memory)), absolute: 0, relative: 0 };
    },
    checkGuards: ({ memory }) => ({ difference: find(memories, memory).checkGuards() }),
    read: ({ data }) => find(held, data),
    release({ id }): undefined {
      (programs.get(id) ?? memories.get(id))?.release();
      for (const items of [programs, memories, held]) items.delete(id);
    },
  };
}
