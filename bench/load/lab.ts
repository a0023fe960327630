import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { startUp } from '@tunefarm/tests/support/cli';
import { apiClient, query, uploadFiles } from '@tunefarm/tests/support/farm';
import { scratchDirectory } from '@tunefarm/tests/support/processes';
import { specFiles } from '@tunefarm/tests/support/scripted-agent';
import { type Conditions, enrol } from './agent.ts';

export type Lab = Awaited<ReturnType<typeof startLab>>;

/** `tunefarm up` on a new data directory, with ten agents for each device model, enrolled and not yet asking. */
export async function startLab(models: number, trialMs: number) {
  const scratch = scratchDirectory();
  const up = await startUp(scratch.path, ['--no-agent'], { REDIS_URL: process.env.REDIS_URL ?? '' });
  const api = apiClient(up.url, up.token);
  const postgresPort = readFileSync(join(scratch.path, 'postgres', 'postmaster.pid'), 'utf8').split('\n')[3];
  const password = readFileSync(join(scratch.path, 'postgres-password'), 'utf8');
  const databaseUrl = `postgresql://tunefarm:${password}@127.0.0.1:${postgresPort}/postgres`;
  const conditions: Conditions = { trialMs, isOver: false, leases: [], failures: [] };

  const agents: (() => Promise<void>)[] = [];
  for (let twin = 0; twin < 10; twin++) {
    const enrolling = Array.from({ length: models }, async (_, model) => {
      const { secret } = await api.tokens.create.mutate({ name: 'load', role: 'agent' });
      return enrol(up.url, secret, model, conditions);
    });
    agents.push(...(await Promise.all(enrolling)));
  }
  const kernel = await uploadFiles(
    up.url,
    up.token,
    specFiles({ A: 'range(100)', B: 'range(100)', C: 'range(100)' }),
  );
  const serving: Promise<void>[] = [];

  return {
    api,
    conditions,
    agentCount: agents.length,
    /** The agents start to ask for work, evenly over this time. */
    async release(overMs: number) {
      const start = performance.now();
      for (const [index, serve] of agents.entries()) {
        const waitMs = start + (index * overMs) / agents.length - performance.now();
        if (waitMs > 0) await sleep(waitMs);
        serving.push(serve());
      }
    },
    /** `trials` is for each device model. */
    async sweep(strategy: string, trials: number, seed = 1): Promise<number> {
      return (await api.sweeps.create.mutate({ kernel, strategy, seed, budget: { trials }, transfer: false }))
        .id;
    },
    /** From the database and the operating system, not from what the agents were told. */
    async observe() {
      const [row] = await query(
        databaseUrl,
        `SELECT (SELECT coalesce(sum(results), 0)::int FROM "Search") AS stored,
                (SELECT count(*)::int FROM pg_stat_activity WHERE application_name = 'tunefarm') AS connections`,
      );
      const memoryMiB =
        Number(/VmRSS:\s*(\d+)/.exec(readFileSync(`/proc/${up.pid}/status`, 'utf8'))![1]) / 1024;
      return {
        ...(row as { stored: number; connections: number }),
        memoryMiB,
        at: performance.now(),
      };
    },
    async stop() {
      conditions.isOver = true;
      const failures = [...conditions.failures];
      const [{ isWhole }] = await query(
        databaseUrl,
        'SELECT (SELECT count(outcome) FROM "Trial") = (SELECT sum(results) FROM "Search") AS "isWhole"',
      );
      if (!isWhole) console.log('  FAILED: the searches count other results than the rows that are stored.');
      await up.stop();
      await Promise.all(serving);
      scratch.remove();
      if (failures.length > 0) console.log(`  ${failures.length} requests FAILED. The first: ${failures[0]}`);
    },
  };
}
