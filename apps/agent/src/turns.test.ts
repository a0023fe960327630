import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { hashBytes } from '@tunefarm/plan/hash';
import { afterAll, expect, test } from 'vitest';
import { scratchDirectory } from '../../../tests/support/processes.ts';
import { inTurn } from './turns.ts';

const scratch = scratchDirectory();
afterAll(scratch.remove);
const on = (card, machine = 'desk') => ({ machine, card });

/** Each claim's start and end, in order. */
async function order(...claims) {
  const events = [];
  const work = (claim, index) =>
    inTurn(scratch.path, claim, {}, async () => {
      events.push(`+${index}`);
      await sleep(5);
      events.push(`-${index}`);
    });
  await Promise.all(claims.map(work));
  return events.join(' ');
}

test.each([
  ['one card through two drivers', [on(1), on(1)], '+0 -0 +1 -1'],
  ["a chip's processor and its GPU", [on(null), on(null)], '+0 -0 +1 -1'],
  ['a processor between two cards, in the order of asking', [on(1), on(null), on(2)], '+0 -0 +1 -1 +2 -2'],
  ['two cards', [on(1), on(2)], '+0 +1 -0 -1'],
  ['two phones', [on(null, 'a'), on(null, 'b')], '+0 +1 -0 -1'],
])('%s', async (_what, claims, expected) => {
  expect(await order(...claims)).toBe(expected);
});

test('a waiting device says why, and one that fails, gives up or has died holds nobody up', async () => {
  writeFileSync(
    join(scratch.path, `1_${hashBytes('desk').slice(0, 12)}_all`),
    `${process.pid} another start`,
  );
  const leaving = new AbortController();
  const failing = inTurn(scratch.path, on(null), {}, async () => {
    const waiting = inTurn(
      scratch.path,
      on(1),
      { signal: leaving.signal, onWait: (reason) => leaving.abort(reason) },
      async () => {},
    );
    await expect(waiting).rejects.toThrow('aborted');
    throw new Error('failed');
  });
  await expect(failing).rejects.toThrow('failed');
  expect(leaving.signal.reason).toContain('shares hardware');
  expect(await order(on(null))).toBe('+0 -0');
});
