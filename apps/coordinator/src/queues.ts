import { randomUUID } from 'node:crypto';
import { type BatchRow, openPool } from '@tunefarm/db';
import { messageOf } from '@tunefarm/plan';
import {
  type BackendFactory,
  createPostgresBackend,
  createRedisBackend,
  type IQueueBackend,
  Queue,
  type QueueOptions,
  runMigrations,
  Worker,
} from 'bullmq';
import type { Logger } from 'pino';
import { StartError, withoutPassword } from './errors.ts';
import { createInTurn } from './in-turn.ts';

/** BullMQ, on Postgres or Redis. A job names a batch and nothing more, so a lost queue loses nothing. */
export interface Queues {
  add(batch: BatchRow): Promise<void>;
  /** Locks the next job for a device. */
  take(queue: string, deviceId: number): Promise<{ batchId: number; jobId: string } | null>;
  complete(queue: string, job: { jobId: string; deviceId: number }): Promise<void>;
  drop(queue: string): Promise<void>;
  isReachable(): Promise<boolean>;
  close(): Promise<void>;
}

export const searchQueue = (searchId: number) => `search-${searchId}`;
export const deviceQueue = (deviceId: number) => `device-${deviceId}`;

export function queueOf(batch: BatchRow): string {
  return batch.kind === 'trials' ? searchQueue(batch.searchId) : deviceQueue(batch.deviceId!);
}

/** Agents renew their batches in Postgres, and upkeep ends those that fall silent. So a job's own lock is long. */
const lockMs = 24 * 3600_000;
/** Another coordinator may be the one that drops a queue, so handles that go unused must not stay for ever. */
const mostOpenQueues = 2000;

type Factory = BackendFactory<IQueueBackend, QueueOptions['connection']>;

interface Backend {
  connection: QueueOptions['connection'];
  create: Factory;
  ping(): Promise<unknown>;
  close(): Promise<void>;
}

async function connectPostgres(url: string): Promise<Backend> {
  // Commits need not wait for the disk: a job that is lost in a crash is queued again from its batch.
  const pool = openPool(url, '-c search_path=bullmq -c synchronous_commit=off');
  const client = await pool.connect();
  await runMigrations(client).finally(() => client.release());
  return {
    connection: pool as unknown as Backend['connection'],
    create(name, options) {
      const listeners = pool.listeners('error');
      const backend = (createPostgresBackend as unknown as Factory)(name, options);
      // Each queue listens to the pool and never stops, which would keep every queue that there ever was.
      pool.removeAllListeners('error');
      for (const listener of listeners) pool.on('error', listener as () => void);
      return backend;
    },
    ping: () => pool.query('SELECT 1'),
    close: () => pool.end(),
  };
}

async function connectRedis(url: string, log: Logger): Promise<Backend> {
  // Once bundled, a CommonJS package that is loaded late has only its default export.
  const { default: Redis } = await import('ioredis');
  const redis = new Redis(url, { maxRetriesPerRequest: null, lazyConnect: true, commandTimeout: 5000 });
  let cause: unknown;
  redis.setMaxListeners(0).on('error', (error) => {
    cause = error;
    log.debug({ err: error }, 'Redis connection failed');
  });
  try {
    await redis.connect();
  } catch (error) {
    redis.disconnect();
    throw new StartError(
      `Cannot reach Redis at ${withoutPassword(url)} (REDIS_URL): ${messageOf(cause ?? error)}`,
    );
  }
  return {
    connection: redis,
    create: createRedisBackend as unknown as Factory,
    ping: () => redis.ping(),
    close: async () => redis.disconnect(),
  };
}

export async function openQueues(
  urls: { databaseUrl: string; redisUrl?: string },
  { farmId, log }: { farmId: string; log: Logger },
): Promise<Queues> {
  const backend = await (urls.redisUrl
    ? connectRedis(urls.redisUrl, log)
    : connectPostgres(urls.databaseUrl));
  const { connection } = backend;
  // Without the third argument no queue opens a blocking connection of its own, so all share ours.
  const shared: Factory = (name, options) => backend.create(name, options);
  type Handles = ReturnType<typeof createHandles>;
  const open = new Map<string, Handles>();
  const { inTurn } = createInTurn();
  const lockToken = (deviceId: number) => `device-${deviceId}`;

  function createHandles(name: string) {
    const fullName = `tunefarm-${farmId}-${name}`;
    const queue = new Queue(fullName, { connection }, shared);
    const worker = new Worker(fullName, null, { connection, autorun: false, lockDuration: lockMs }, shared);
    const onError = (error: Error) => log.debug({ err: error, queue: name }, 'queue failed');
    queue.on('error', onError);
    worker.on('error', onError);
    return { queue, worker, callsUnderWay: 0 };
  }

  async function withHandles<T>(name: string, action: (handles: Handles) => Promise<T>): Promise<T> {
    const handles = open.get(name) ?? createHandles(name);
    open.delete(name);
    open.set(name, handles);
    if (open.size > mostOpenQueues) void release(open.keys().next().value!);
    handles.callsUnderWay++;
    try {
      return await action(handles);
    } finally {
      handles.callsUnderWay--;
      if (open.get(name) !== handles) void closeIfIdle(handles);
    }
  }

  /** On Postgres, a call whose handle closes under it never ends. So the last call to leave closes them. */
  async function closeIfIdle({ queue, worker, callsUnderWay }: Handles) {
    if (callsUnderWay === 0) await Promise.allSettled([worker.close(true), queue.close()]);
  }

  async function release(name: string) {
    const handles = open.get(name);
    open.delete(name);
    if (handles) await closeIfIdle(handles);
  }

  /** Postgres is the truth, so only `take` is worth failing a request for. The rest is mended later. */
  async function attempt(name: string, action: (queue: Handles['queue']) => Promise<unknown>) {
    try {
      await withHandles(name, ({ queue }) => action(queue));
    } catch (error) {
      log.warn({ err: error, queue: name }, 'queue update failed');
    }
  }

  return {
    add: (batch) =>
      attempt(queueOf(batch), (queue) =>
        // BullMQ ignores an id that it has seen, and a batch may have to be queued again.
        queue.add(
          batch.kind,
          { batchId: batch.id },
          { jobId: `batch-${batch.id}-${randomUUID()}`, removeOnComplete: true },
        ),
      ),
    async take(name, deviceId) {
      try {
        const job = await withHandles(name, ({ worker }) =>
          worker.getNextJob(lockToken(deviceId), { block: false }),
        );
        return job ? { batchId: job.data.batchId, jobId: job.id! } : null;
      } catch (error) {
        // Handles that were made while the backend was away never recover.
        void release(name);
        throw error;
      }
    },
    complete: (name, { jobId, deviceId }) =>
      attempt(name, async (queue) => {
        const job = await queue.getJob(jobId);
        // Redis refuses to complete a job whose lock has run out.
        await job?.moveToCompleted(null, lockToken(deviceId), false).catch(() => job.remove());
      }),
    // When two drops of a queue overlap, BullMQ fails the second.
    drop: (name) =>
      inTurn(name, async () => {
        await attempt(name, (queue) => queue.obliterate({ force: true }));
        await release(name);
      }),
    isReachable: () =>
      backend.ping().then(
        () => true,
        () => false,
      ),
    async close() {
      await Promise.all([...open.keys()].map(release));
      await backend.close();
    },
  };
}
