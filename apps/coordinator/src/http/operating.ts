import { pipeline } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { createGzip } from 'node:zlib';
import { countSweeps, listClaims, readBackup } from '@tunefarm/db';
import type { FastifyInstance } from 'fastify';
import { allowed } from '../api/trpc.ts';
import { describeDevices } from '../devices/status.ts';
import type { Farm } from '../farm.ts';
import { guard } from './guard.ts';

/** A health check that hangs tells nobody anything. */
const healthMs = 3000;

const answers = (check: Promise<unknown>) =>
  Promise.race([check.then(Boolean, () => false), sleep(healthMs, false, { ref: false })]);

/** Health, metrics and backups. */
export function addOperatingRoutes(app: FastifyInstance, farm: Farm): void {
  app.addHook('onResponse', async (request, reply) => {
    // Never the URL itself: its query is the caller's to choose, and so is a path that matches nothing.
    const isProcedure = request.routeOptions.url === '/trpc/:path' && reply.statusCode === 200;
    const procedure = isProcedure ? /^\/trpc\/[\w.]+(?=$|\?)/.exec(request.url)?.[0] : undefined;
    const route = procedure ?? request.routeOptions.url ?? 'none';
    farm.metrics.requests.observe({ route, status: reply.statusCode }, reply.elapsedTime / 1000);
    farm.log.debug(
      { route, status: reply.statusCode, ms: reply.elapsedTime, tokenId: request.token?.id },
      'request',
    );
  });

  app.get('/health', async (_request, reply) => {
    const [database, queue] = await Promise.all([
      answers(farm.db.$queryRaw`SELECT 1`),
      answers(farm.queues.isReachable()),
    ]);
    const ok = database && queue;
    return reply.code(ok ? 200 : 503).send(ok ? { ok } : { ok, database, queue });
  });

  app.get('/metrics', { onRequest: guard(farm, allowed.viewer) }, async (_request, reply) => {
    await readGauges(farm);
    return reply.type(farm.metrics.registry.contentType).send(await farm.metrics.registry.metrics());
  });

  app.get('/backup', { onRequest: guard(farm, allowed.admin) }, (_request, reply) => {
    const packed = pipeline(readBackup(farm.databaseUrl), createGzip(), (error) => {
      if (error) farm.log.warn({ err: error }, 'backup failed');
    });
    return reply.type('application/gzip').header('cache-control', 'no-store').send(packed);
  });
}

async function readGauges(farm: Farm): Promise<void> {
  const [devices, sweeps, claims] = await Promise.all([
    describeDevices(farm),
    countSweeps(farm.db),
    listClaims(farm.db),
  ]);
  const { metrics } = farm;
  metrics.devices.reset();
  for (const { status } of devices) metrics.devices.inc({ status });
  metrics.sweeps.reset();
  for (const [state, count] of sweeps) metrics.sweeps.set({ state }, count);
  for (const state of ['queued', 'leased'] as const) {
    metrics.batches.set(
      { state },
      claims.reduce((sum, claim) => sum + claim[state], 0),
    );
  }
  metrics.memory.set(process.memoryUsage.rss());
}
