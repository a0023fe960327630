import {
  createToken,
  type Database,
  deleteToken,
  farmId,
  NewerDatabaseError,
  openDatabase,
  sweepIdRange,
} from '@tunefarm/db';
import { messageOf } from '@tunefarm/plan';
import type { DestinationStream, Level } from 'pino';
import { createChanges } from './changes.ts';
import { StartError, withoutPassword } from './errors.ts';
import type { Farm } from './farm.ts';
import { type Addresses, type Exposure, listen } from './http/listen.ts';
import { createServer } from './http/server.ts';
import { createInTurn } from './in-turn.ts';
import { createLog } from './log.ts';
import { createMetrics } from './metrics.ts';
import { startPlanners } from './planner/client.ts';
import { openQueues } from './queues.ts';
import { createSharedQueries } from './shared-queries.ts';
import { startUpkeep } from './upkeep.ts';

export interface CoordinatorOptions extends Exposure {
  /** A promise lets the rest start while an embedded server does. */
  databaseUrl: string | Promise<string>;
  /** Without it, the queues are in Postgres too. */
  redisUrl?: string;
  /** The built planner thread. */
  plannerPath: string;
  dashboardDirectory?: string;
  /** The built slim agent. */
  agentPackageDirectory?: string;
  /** Leave alone the sweeps that exist already. */
  onlyNewSweeps?: boolean;
  /** Run the quick probes on each device model that has no profile. */
  probeNewModels?: boolean;
  leaseMs?: number;
  logLevel?: Level | 'silent';
  /** By default, stderr. */
  logTo?: DestinationStream;
}

export interface Coordinator extends Addresses {
  /** Every HTTP route, as `METHOD /path`. */
  routes: string[];
  /** For commands and the agent on this machine. They end when the coordinator stops. */
  localTokens: { admin: string; agent: string };
  stop(): Promise<void>;
}

export async function startCoordinator(options: CoordinatorOptions): Promise<Coordinator> {
  const { leaseMs = 30_000, redisUrl } = options;
  const log = createLog(options.logLevel ?? 'warn', options.logTo);
  const cleanUps: (() => Promise<unknown> | unknown)[] = [];
  async function stop() {
    for (const cleanUp of cleanUps.splice(0).reverse()) {
      await Promise.resolve(cleanUp()).catch((error) => log.warn({ err: error }, 'stopping failed'));
    }
  }

  try {
    const planner = startPlanners(options.plannerPath);
    cleanUps.push(planner.close);
    const databaseUrl = await options.databaseUrl;
    const { db, close } = await connect(databaseUrl);
    cleanUps.push(close);
    const queues = await openQueues({ databaseUrl, redisUrl }, { farmId: await farmId(db), log });
    cleanUps.push(queues.close);
    const older = options.onlyNewSweeps ? await sweepIdRange(db) : null;
    const { inTurn, drained } = createInTurn();
    const changes = createChanges();
    const farm: Farm = {
      databaseUrl,
      db,
      shared: createSharedQueries(db),
      metrics: createMetrics(),
      queues,
      planner,
      changes,
      log,
      leaseMs,
      serves: (sweepId) => !older || sweepId < older.lowest || sweepId > older.highest,
      inTurn,
      turns: new Map(),
      probedModels: options.probeNewModels ? new Set() : null,
    };

    const admin = await createToken(db, { name: 'local', role: 'admin', kind: 'local' });
    const agent = await createToken(db, { name: 'local agent', role: 'agent', kind: 'local' });
    cleanUps.push(() => Promise.all([admin, agent].map(({ id }) => deleteToken(db, id))));
    cleanUps.push(drained, startUpkeep(farm), changes.close);
    const { app, routes } = await createServer(farm, options, options);
    cleanUps.push(() => app.close());
    const addresses = await listen(app, options);
    log.info({ url: addresses.publicUrl }, 'listening');
    return { ...addresses, routes, localTokens: { admin: admin.secret, agent: agent.secret }, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}

async function connect(url: string): Promise<Database> {
  try {
    return await openDatabase(url);
  } catch (error) {
    if (error instanceof NewerDatabaseError) throw new StartError(error.message);
    // A host with several addresses fails with one error for each, and no message of its own.
    const cause = error instanceof AggregateError ? error.errors[0] : error;
    throw new StartError(`Cannot open the database at ${withoutPassword(url)}: ${messageOf(cause)}`);
  }
}
