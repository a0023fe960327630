import { randomBytes } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { hashBytes } from '@tunefarm/plan/hash';
import { tryLock } from '@tunefarm/plan/process';

export interface Identity {
  secret: string;
  /** From 1. Above that, another agent is running from the same directory. */
  slot: number;
  release(): void;
}

/**
 * An agent that restarts must be the same agent, and two that run side by side must not. So each takes
 * the first slot in the directory that no live process holds.
 */
export function claimIdentity(directory: string, farm: string): Identity {
  mkdirSync(directory, { recursive: true, mode: 0o700 });
  for (let slot = 1; ; slot++) {
    // One secret for each farm, so that no farm learns how to pass for this agent at another.
    const path = join(directory, `agent-${hashBytes(farm).slice(0, 12)}-${slot}`);
    const release = tryLock(`${path}.lock`);
    if (!release) continue;
    if (!existsSync(path)) {
      writeFileSync(`${path}.new`, randomBytes(24).toString('hex'), { mode: 0o600, flush: true });
      renameSync(`${path}.new`, path);
    }
    return { secret: readFileSync(path, 'utf8'), slot, release };
  }
}
