import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '@tunefarm/plan';
import { hashBytes } from '@tunefarm/plan/hash';
import { lockHolder, tryLock } from '@tunefarm/plan/process';

/**
 * The hardware that a device needs to itself. A card is known by its bus, whichever driver shows it. Any other
 * device needs the whole machine: it shares memory and power with the processor, on which every driver compiles.
 */
export interface Claim {
  machine: string;
  card: number | null;
}

interface Ticket {
  /** The earlier tickets that it must wait for. */
  ahead: string[];
  release(): void;
}

/** The disk is full, say. That is no variant's fault. */
export class NoTurnError extends Error {
  override name = 'NoTurnError';
}

const ticketName = /^(\d+)_(\w+)_(all|\d+)$/;
const pollMs = 100;

/** Only one process at a time may call it. Tickets lapse when their holder dies. */
function joinQueue(folder: string, claim: Claim): Ticket {
  const machine = hashBytes(claim.machine).slice(0, 12);
  const part = String(claim.card ?? 'all');
  const ahead: string[] = [];
  let number = 1;
  for (const name of readdirSync(folder)) {
    const [, drawn, itsMachine, itsPart] = ticketName.exec(name) ?? [];
    const path = join(folder, name);
    if (drawn === undefined) continue;
    number = Math.max(number, Number(drawn) + 1);
    if (lockHolder(path) === null) rmSync(path, { force: true });
    else if (itsMachine === machine && (itsPart === part || [itsPart, part].includes('all')))
      ahead.push(path);
  }
  return { release: tryLock(join(folder, `${number}_${machine}_${part}`))!, ahead };
}

async function drawTicket(folder: string, claim: Claim): Promise<Ticket> {
  mkdirSync(folder, { recursive: true });
  for (; ; await sleep(5)) {
    const leaveDoor = tryLock(join(folder, 'door'));
    if (!leaveDoor) continue;
    try {
      return joinQueue(folder, claim);
    } finally {
      leaveDoor();
    }
  }
}

/** Runs `work` once no device that shares its hardware does, in the order of asking, across processes. */
export async function inTurn<T>(
  folder: string,
  claim: Claim,
  { signal, onWait }: { signal?: AbortSignal; onWait?(reason: string | null): void },
  work: () => Promise<T>,
): Promise<T> {
  const { ahead, release } = await drawTicket(folder, claim).catch((error) => {
    throw new NoTurnError(`Cannot queue for the device in ${folder}: ${messageOf(error)}`);
  });
  try {
    if (ahead.length > 0) {
      onWait?.('Waiting for its turn: it shares hardware with a device that is being timed.');
      while (ahead.some((path) => lockHolder(path) !== null)) await sleep(pollMs, null, { signal });
      onWait?.(null);
    }
    return await work();
  } finally {
    release();
  }
}
