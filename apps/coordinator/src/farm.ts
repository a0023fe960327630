import type { Db } from '@tunefarm/db';
import type { Logger } from 'pino';
import type { Changes } from './changes.ts';
import type { Planner } from './planner/client.ts';
import type { Queues } from './queues.ts';

/** The parts of a running coordinator. All that must last is in `db`; the rest can be rebuilt from it. */
export interface Farm {
  db: Db;
  queues: Queues;
  planner: Planner;
  changes: Changes;
  log: Logger;
  /** A device that is silent for this long is offline, and loses its lease. */
  leaseMs: number;
  /** Older sweeps get no work: a farm that was started for one command does only what was asked. */
  firstSweepId: number;
  /** Runs tasks with the same key one after another. */
  inTurn<T>(key: string, task: () => Promise<T>): Promise<T>;
  /** The sweep that each device last turned to, and when. */
  turns: Map<number, { sweepId: number; since: number }>;
}
