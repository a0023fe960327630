import { mkdtempSync, readdirSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { hashBytes } from '@tunefarm/plan/hash';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { createFileCache } from './file-cache.ts';

const contents = ['first', 'other', 'third'];
const [first, other, third] = contents.map(hashBytes);
let directory;
let downloads;
beforeEach(() => {
  directory = mkdtempSync(join(tmpdir(), 'tunefarm-cache-'));
  downloads = 0;
});
afterEach(() => rmSync(directory, { recursive: true }));

async function download(hash) {
  downloads++;
  return Buffer.from(contents.find((content) => hashBytes(content) === hash) ?? 'garbled');
}

test('a file is downloaded once, across restarts, and again when the copy is damaged', async () => {
  const read = createFileCache(directory, download);
  await Promise.all([read(first), read(first)]);
  await createFileCache(directory, download)(first);
  expect(downloads).toBe(1);
  writeFileSync(join(directory, first), 'fir');
  expect(String(await read(first))).toBe('first');
});

test('a damaged download and a hash that is a path are refused', async () => {
  const read = createFileCache(directory, download);
  await expect(read(hashBytes('unknown'))).rejects.toThrow('damaged');
  await expect(read('../secret')).rejects.toThrow('SHA-256');
  expect(readdirSync(directory)).toEqual([]);
});

test('past its size, the file that was used longest ago goes', async () => {
  const read = createFileCache(directory, download, 10);
  await read(first);
  await read(other);
  utimesSync(join(directory, other), 1, 1);
  await read(third);
  expect(readdirSync(directory).sort()).toEqual([first, third].sort());
});
