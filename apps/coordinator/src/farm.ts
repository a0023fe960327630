import type { Db } from '@tunefarm/db';
import type { Logger } from 'pino';
import type { Changes } from './changes.ts';
import type { Turn } from './leases/turns.ts';
import type { Metrics } from './metrics.ts';
import type { Planners } from './planner/client.ts';
import type { Queues } from './queues.ts';
import type { SharedQueries } from './shared-queries.ts';

/** The parts of a running coordinator. All that must last is in `db`; the rest can be rebuilt from it. */
export interface Farm {
  databaseUrl: string;
  db: Db;
  queues: Queues;
  shared: SharedQueries;
  planner: Planners;
  metrics: Metrics;
  changes: Changes;
  log: Logger;
  /** A device that is silent for this long is offline, and loses its lease. */
  leaseMs: number;
  /** Whether the sweep gets work. A farm that was started for one command leaves older ones alone. */
  serves(sweepId: number): boolean;
  /** Runs tasks with the same key one after another. */
  inTurn<T>(key: string, task: () => Promise<T>): Promise<T>;
  /** By device. */
  turns: Map<number, Turn>;
  /** The device models that are known to need no first probe. Null in a farm that probes only when asked. */
  probedModels: Set<string> | null;
}
