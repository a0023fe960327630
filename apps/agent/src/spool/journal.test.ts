import { appendFileSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, test, vi } from 'vitest';
import { scratchDirectory } from '../../../../tests/support/processes.ts';
import { openJournal, readLeftovers } from './journal.ts';
import { openSuspects } from './suspects.ts';

const scratch = scratchDirectory();
afterAll(scratch.remove);
const evidence = { buildLog: 'two\nlines é', buildMs: 1, resources: [], sensors: {}, notes: [] };
const reported = (trialId) => ({ trialId, result: { outcome: 'crash', message: '', ...evidence } });

test('a journal that is cut off anywhere keeps what was whole, and can be written on', () => {
  const folder = join(scratch.path, 'torn');
  const journal = openJournal(folder, 7, vi.fn());
  journal.write({ reported: reported(1) });
  const path = join(folder, readdirSync(folder)[0]);
  const first = readFileSync(path).length;
  journal.write({ reported: reported(2) });
  const whole = readFileSync(path);
  for (let length = 0; length <= whole.length; length++) {
    writeFileSync(path, Buffer.concat([whole.subarray(0, length), Buffer.alloc(length % 3)]));
    const kept = [first, whole.length]
      .filter((end) => length >= end)
      .map((_end, index) => reported(index + 1));
    expect(readLeftovers(folder, vi.fn())).toMatchObject([{ leaseId: 7, trials: kept, end: null }]);
  }
  appendFileSync(path, '\n{"reported":{"trialId":3}}\n{"repor');
  journal.write({ end: { kind: 'returned' } });
  expect(readLeftovers(folder, vi.fn())).toMatchObject([
    { trials: [1, 2].map(reported), end: { kind: 'returned' } },
  ]);
  journal.remove();
  expect(readLeftovers(folder, vi.fn())).toEqual([]);
});

test("a lease's id is never a path, and a disk that fails is told once and stops nothing", () => {
  const folder = join(scratch.path, 'deep', 'spool');
  openJournal(folder, '../escaped', vi.fn()).write({ running: null });
  expect(readdirSync(join(folder, '..'))).toEqual(['spool']);
  writeFileSync(join(scratch.path, 'file'), '');
  const log = vi.fn();
  const journal = openJournal(join(scratch.path, 'file'), 1, log);
  for (const id of [1, 2]) journal.write({ reported: reported(id) });
  journal.remove();
  expect(log.mock.calls).toEqual([[expect.stringContaining('only in memory')]]);
});

test('three restarts convict, across runs of the agent, and nine dropped links do not', () => {
  const open = () => openSuspects(join(scratch.path, 'suspects.jsonl'));
  for (let i = 0; i < 9; i++) open().strike({ suspect: 'a', mishap: 'absence' });
  for (const suspect of ['a', 'b', 'a']) open().strike({ suspect, mishap: 'restart' });
  expect(open().verdict('a')).toBeNull();
  open().strike({ suspect: 'a', mishap: 'restart' });
  expect([open().verdict('a'), open().verdict('b')]).toEqual([expect.stringContaining('3 times'), null]);
});
