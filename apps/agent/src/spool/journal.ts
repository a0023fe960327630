import { randomUUID } from 'node:crypto';
import { existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { messageOf, trialResultSchema } from '@tunefarm/plan';
import * as z from 'zod';
import { appendLine, readLines, syncFolderOf } from './lines.ts';

const reportedSchema = z.object({ trialId: z.number(), result: trialResultSchema });
export type Reported = z.infer<typeof reportedSchema>;

const endSchema = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('returned') }),
  z.object({ kind: z.literal('lost') }),
  z.object({ kind: z.literal('finals'), results: z.array(trialResultSchema) }),
  z.object({ kind: z.literal('workload-failed'), message: z.string() }),
]);
export type LeaseEnd = z.infer<typeof endSchema>;

const runningSchema = z.object({ trialId: z.number(), suspect: z.string() });
type Running = z.infer<typeof runningSchema>;

const entrySchema = z.union([
  z.object({ reported: reportedSchema }),
  z.object({ running: runningSchema.nullable() }),
  z.object({ end: endSchema }),
]);
type Entry = z.infer<typeof entrySchema>;

/** All that an agent learns under one lease goes to disk first, and stays until the coordinator has it. */
export interface Journal {
  write(entry: Entry): void;
  remove(): void;
}

/** What a journal of an earlier run holds. */
export interface Leftover extends Journal {
  leaseId: number;
  trials: Reported[];
  /** Null when the agent died under the lease. */
  end: LeaseEnd | null;
  running: Running | null;
}

const journalName = /^(\d+)-[\w-]+\.jsonl$/;

export function openJournal(folder: string, leaseId: number, log: (message: string) => void): Journal {
  // As a number, so that no lease can name a path.
  return journalAt(join(folder, `${Number(leaseId)}-${randomUUID()}.jsonl`), log);
}

function journalAt(path: string, log: (message: string) => void): Journal {
  const started = new Set<number>();
  let state: 'new' | 'written' | 'failed' = 'new';
  return {
    write(entry) {
      // A variant starts hundreds of times in finals, and waiting for the disk each time would cool the device.
      const durable =
        !('running' in entry) || (entry.running !== null && !started.has(entry.running.trialId));
      if ('running' in entry && entry.running) started.add(entry.running.trialId);
      try {
        appendLine(path, entry, durable);
        if (state === 'new') syncFolderOf(path);
        state = 'written';
      } catch (error) {
        if (state !== 'failed') log(`Results are kept only in memory: ${messageOf(error)}`);
        state = 'failed';
      }
    },
    remove: () => existsSync(path) && rmSync(path),
  };
}

export function readLeftovers(folder: string, log: (message: string) => void): Leftover[] {
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => journalName.test(name)) : [];
  return names.map((name) => {
    const path = join(folder, name);
    const leftover: Leftover = {
      leaseId: Number.parseInt(name, 10),
      trials: [],
      end: null,
      running: null,
      ...journalAt(path, log),
    };
    for (const entry of readLines(path, entrySchema)) {
      if ('reported' in entry) leftover.trials.push(entry.reported);
      else Object.assign(leftover, entry);
    }
    return leftover;
  });
}
