import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { hashBytes } from '@tunefarm/plan/hash';
import { tryLock } from '@tunefarm/plan/process';

export interface Identity {
  secret: string;
  /** From 1. Above that, another agent is running from the same directory. */
  slot: number;
  /** The folder for what it has not delivered yet. */
  spool: string;
  release(): void;
}

/**
 * An agent that restarts must be the same agent, and two that run side by side must not. So each takes
 * the first slot in the directory that no live process holds. `names` are those of one farm, and any that has
 * been used before keeps its identity, whatever is added or dropped.
 */
export function claimIdentity(directory: string, names: string[]): Identity {
  mkdirSync(directory, { recursive: true, mode: 0o700 });
  // One secret for each farm, so that no farm learns how to pass for this agent at another.
  const stemOf = (name: string) => join(directory, `agent-${hashBytes(name).slice(0, 12)}`);
  const stems = names.toSorted().map(stemOf);
  const stem = stems.map(followAlias).find((each) => existsSync(`${each}-1`)) ?? stems[0]!;
  for (const other of stems) if (other !== stem) writeFileSync(`${other}.alias`, basename(stem));
  for (let slot = 1; ; slot++) {
    const path = `${stem}-${slot}`;
    const release = tryLock(`${path}.lock`);
    if (!release) continue;
    if (!existsSync(path)) {
      writeFileSync(`${path}.new`, randomBytes(24).toString('hex'), { mode: 0o600, flush: true });
      renameSync(`${path}.new`, path);
    }
    return { secret: readFileSync(path, 'utf8'), slot, spool: `${path}.spool`, release };
  }
}

function followAlias(stem: string): string {
  const alias = `${stem}.alias`;
  return existsSync(alias) ? join(dirname(stem), readFileSync(alias, 'utf8')) : stem;
}
