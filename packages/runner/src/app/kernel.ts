import type { Launch, Plan } from '@tunefarm/plan';
import { groupsOf, type Loaded, memoryOf, type Run, type Tile } from './backend.ts';
import type { Kernel, TileSearch, Values } from './types.ts';
import { bytesFor, lanesFor, type ScalarArgument } from './values.ts';

/** Runs are watched for their time or failure. Past this many, one stands for the like runs before it: Mali runs out of memory. */
const mostWatched = 32;

const argumentsOf = (launches: Launch[]) => launches.flatMap((launch) => launch.arguments);

/** It owns what is loaded, and changes the plan's scalars. */
export function createKernel(plan: Plan, loaded: Loaded, tiling: TileSearch | undefined): Kernel {
  const memories = new Map(
    memoryOf(plan).map(({ name, role }, index) => [name, { ...loaded.memories[index]!, role }]),
  );
  const launches = groupsOf([...plan.setup, ...plan.steps]).flatMap((group) => group.launches);
  const scalars = argumentsOf(launches).filter(
    (argument): argument is ScalarArgument => argument.kind === 'scalar',
  );
  const usedBySetup = new Set(argumentsOf(plan.setup).map((argument) => 'name' in argument && argument.name));
  const unwritten = new Set(
    [...memories].filter(([, { role }]) => role === 'input' || role === 'inout').map(([name]) => name),
  );
  const watched: { run: Run; tile: Tile | undefined }[] = [];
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
      if (named.length > 0) loaded.forgetArguments();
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
    while (watched[0]?.run.isOver()) {
      const { run, tile } = watched.shift()!;
      try {
        lastMs = run.timeMs();
      } finally {
        run.release();
      }
      if (tile) tiling?.record(tile, lastMs ?? 0);
    }
  }

  function enqueue(): void {
    checkAlive();
    if (unwritten.size > 0)
      throw new TypeError(
        `The plan needs a value for ${[...unwritten].map((name) => `"${name}"`).join(', ')}.`,
      );
    if (needsSetup) loaded.enqueue(plan.setup).release();
    needsSetup = false;
    collect();
    const tile = tiling?.next();
    const run = loaded.enqueue(plan.steps, tile);
    const isRepeat = String(watched.at(-1)?.tile) === String(tile);
    if (watched.length >= mostWatched && isRepeat) watched.pop()!.run.release();
    watched.push({ run, tile });
  }

  async function read(values: Values): Promise<void> {
    checkAlive();
    await loaded.finish();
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
        await loaded.finish();
        for (const { run } of watched) run.release();
        loaded.release();
      }),
  };
}
