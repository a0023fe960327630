// The planner thread: heavy pure work, away from the event loop that serves agents.
import { parentPort } from 'node:worker_threads';
import { InputError } from '@tunefarm/plan';
import type { Reply, Request } from './client.ts';
import * as tasks from './tasks.ts';

const byName = { ...tasks } as Record<Request['task'], (...args: never[]) => unknown>;

parentPort!.on('message', async ({ id, task, args }: Request) => {
  let reply: Reply;
  try {
    reply = { id, kind: 'value', value: await byName[task](...(args as never[])) };
  } catch (error) {
    reply =
      error instanceof InputError
        ? { id, kind: 'refusal', message: error.message }
        : { id, kind: 'error', error };
  }
  parentPort!.postMessage(reply);
});
