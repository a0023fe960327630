import { setMaxListeners } from 'node:events';
import { join } from 'node:path';
import type { Api, Connection } from './connection.ts';
import { createFileCache, type ReadFile } from './file-cache.ts';
import { createRetry } from './retry.ts';
import { openSuspects, type Suspects } from './spool/suspects.ts';

/** What the devices of one agent share. */
export interface Link {
  connection: Connection;
  /** Calls the API until the coordinator answers or `until` aborts. */
  send<T>(
    until: AbortSignal,
    request: (api: Api, options: { signal: AbortSignal }) => Promise<T>,
  ): Promise<T>;
  readFile: ReadFile;
  /** The folder of this agent's journals. */
  spool: string;
  /** The folder in which the agents of this machine queue for hardware. */
  turns: string;
  suspects: Suspects;
  log(message: string): void;
  /** Start nothing new. */
  stopping: AbortSignal;
  /** Stop trying to deliver what is finished, too. It follows `stopping` after a while. */
  givingUp: AbortSignal;
}

/** How long a stopping agent goes on trying to deliver its last results. */
const farewellMs = 5000;
/** No call takes this long on a network that works, and a lease outlasts it. A file may be large. */
const attemptMs = { call: 20_000, file: 600_000 };

export function createLink(
  { connection, log, stopping }: Pick<Link, 'connection' | 'log' | 'stopping'>,
  directory: string,
  spool: string,
): Link {
  const givingUp = new AbortController();
  stopping.addEventListener('abort', () => setTimeout(() => givingUp.abort(), farewellMs).unref());
  setMaxListeners(0, stopping, givingUp.signal);
  const retry = createRetry(log);
  const download = async (hash: string, signal: AbortSignal) =>
    new Uint8Array(await (await connection.request(`/files/${hash}`, { signal })).arrayBuffer());
  return {
    connection,
    send: (until, request) =>
      retry(until, attemptMs.call, (signal) => connection.call((api) => request(api, { signal }))),
    readFile: createFileCache(join(directory, 'files'), (hash) =>
      retry(stopping, attemptMs.file, (signal) => download(hash, signal)),
    ),
    spool,
    turns: join(directory, 'turns'),
    suspects: openSuspects(join(spool, 'suspects.jsonl')),
    log,
    stopping,
    givingUp: givingUp.signal,
  };
}
