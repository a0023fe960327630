import { mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test } from 'vitest';
import { lockHolder, tryLock } from './process.ts';

const directory = mkdtempSync(join(tmpdir(), 'tunefarm-lock-'));
const path = join(directory, 'lock');
afterAll(() => rmSync(directory, { recursive: true }));

test('a lock is held until it is released, and leaves no file', () => {
  const release = tryLock(path);
  expect(lockHolder(path)).toBe(process.pid);
  expect(tryLock(path)).toBeNull();
  release();
  expect(readdirSync(directory)).toEqual([]);
});

test.each([
  ['a dead process', `${2 ** 30} 1`],
  ['an earlier process with our pid', `${process.pid} 1`],
  ['a crash in mid-write', ''],
])('a lock left by %s is taken over', (_cause, content) => {
  writeFileSync(path, content);
  const release = tryLock(path);
  expect(lockHolder(path)).toBe(process.pid);
  release();
});
