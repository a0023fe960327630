import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';
import { InputError, messageOf } from '@tunefarm/plan';
import type * as tasks from './tasks.ts';

type Tasks = typeof tasks;

export interface Request {
  id: number;
  task: keyof Tasks;
  args: unknown[];
}

export type Reply = { id: number } & (
  | { kind: 'value'; value: unknown }
  | { kind: 'refusal'; message: string }
  | { kind: 'error'; error: unknown }
);

/** A task threw something other than an InputError. Asking again would give the same. */
export class PlannerError extends Error {
  override name = 'PlannerError';
}

interface Planner {
  run<Task extends keyof Tasks>(
    task: Task,
    ...args: Parameters<Tasks[Task]>
  ): Promise<Awaited<ReturnType<Tasks[Task]>>>;
  close(): Promise<void>;
}

export interface Planners extends Planner {
  /** The thread that keeps this search's strategy. */
  forSearch(id: number): Planner;
}

/** One thread at once, and on a large machine more as searches need them. */
export function startPlanners(path: string): Planners {
  const count = Math.max(1, Math.min(8, Math.floor(availableParallelism() / 2)));
  const planners = new Map([[0, startPlanner(path)]]);
  let closed = false;
  return {
    run: planners.get(0)!.run,
    forSearch(id) {
      const slot = closed ? 0 : (id - 1) % count;
      if (!planners.has(slot)) planners.set(slot, startPlanner(path));
      return planners.get(slot)!;
    },
    async close() {
      closed = true;
      await Promise.all([...planners.values()].map((planner) => planner.close()));
    },
  };
}

function startPlanner(path: string): Planner {
  const waiting = new Map<number, { resolve(value: never): void; reject(error: Error): void }>();
  let nextId = 0;
  let closed = false;
  let thread: Worker | null = startThread();

  function startThread(): Worker {
    let cause: unknown = 'it was stopped';
    return new Worker(path)
      .on('message', (reply: Reply) => {
        const caller = waiting.get(reply.id)!;
        waiting.delete(reply.id);
        if (reply.kind === 'value') caller.resolve(reply.value as never);
        else if (reply.kind === 'refusal') caller.reject(new InputError(reply.message));
        else caller.reject(new PlannerError(messageOf(reply.error), { cause: reply.error }));
      })
      .on('error', (error) => {
        cause = error;
      })
      .on('exit', () => {
        thread = null;
        for (const caller of waiting.values())
          caller.reject(new Error(`The planner thread ended: ${messageOf(cause)}`));
        waiting.clear();
      });
  }

  return {
    run: (task, ...args) =>
      new Promise((resolve, reject) => {
        if (closed) throw new Error('The coordinator is stopping.');
        const id = nextId++;
        thread ??= startThread();
        thread.postMessage({ id, task, args } satisfies Request);
        waiting.set(id, { resolve, reject });
      }),
    async close() {
      closed = true;
      await thread?.terminate();
    },
  };
}
