import { elementBytes } from '@tunefarm/plan';
import type { Device, Driver, Memory, Program } from './driver.ts';
import { compareBits, compareValues } from './host/compare.ts';
import { constantData, flippedData, randomData } from './host/data.ts';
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

const watchIntervalMs = 50;

/** The protocol, on one API. */
export function createHandlers(
  driver: Driver,
  onRunning: (runningMs: number) => void,
): { [C in Command]: Handler<C> } {
  const programs = new Map<Id, Program>();
  const memories = new Map<Id, Memory>();
  const held = new Map<Id, Buffer>();
  let opened: Device | undefined;
  let staging = Buffer.alloc(0);

  function device(): Device {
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
    libraries: () => ({ libraries: driver.libraries() }),
    list: ({ library }) => driver.list(library),
    open({ library, deviceIndex }) {
      opened = driver.open(library, deviceIndex);
      return { device: opened.info };
    },
    async build({ id, options }, source) {
      const { program, log } = await device().build(source, options);
      if (program) programs.set(id, program);
      return { built: program !== null, log };
    },
    describe: ({ program, kernel }) => find(programs, program).describe(kernel),
    allocateBuffer({ id, ...shape }): undefined {
      memories.set(id, device().allocateBuffer(shape));
    },
    allocateImage({ id, ...shape }): undefined {
      memories.set(id, device().allocateImage(shape));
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
      const found = { program: (id: Id) => find(programs, id), memory: (id: Id) => find(memories, id) };
      const { times, isRunning } = device().run(found, groups, runs);
      if (!watch) return times;
      let runningMs = 0;
      const watcher = setInterval(() => {
        if (!isRunning()) return;
        runningMs += watchIntervalMs;
        onRunning(runningMs);
      }, watchIntervalMs);
      return times.finally(() => clearInterval(watcher));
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
