import { mkdirSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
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

const ticketName = /^(\d+)_(\w+)_(all|\d+)$/;
const pollMs = 100;

/** Draws a ticket, and gives the earlier ones that it must wait for. Tickets lapse when their holder dies. */
function joinQueue(folder: string, claim: Claim): { release(): void; ahead: string[] } {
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

/** Runs `work` once no device that shares its hardware does, in the order of asking, across processes. */
export async function inTurn<T>(
  folder: string,
  claim: Claim,
  { signal, onWait }: { signal?: AbortSignal; onWait?(reason: string | null): void },
  work: () => Promise<T>,
): Promise<T> {
  mkdirSync(folder, { recursive: true });
  let leaveDoor = tryLock(join(folder, 'door'));
  while (!leaveDoor) leaveDoor = await sleep(5, null, { signal }).then(() => tryLock(join(folder, 'door')));
  let ticket: ReturnType<typeof joinQueue>;
  try {
    ticket = joinQueue(folder, claim);
  } finally {
    leaveDoor();
  }
  try {
    if (ticket.ahead.length > 0) {
      onWait?.('Waiting for its turn: it shares hardware with a device that is being timed.');
      while (ticket.ahead.some((path) => lockHolder(path) !== null)) await sleep(pollMs, null, { signal });
      onWait?.(null);
    }
    return await work();
  } finally {
    ticket.release();
  }
}
