import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { sha256 } from './checksum.ts';
import { readBundle } from './index.ts';

// Written by the first release. Every later one must read it, so never write it anew.
const text = readFileSync(new URL('../vectors/bundle.json', import.meta.url), 'utf8');
const parsed = JSON.parse(text);
const utf16 = Buffer.from(`\uFEFF${text}`, 'utf16le');

test.each([0, 1, 55, 56, 63, 64, 65, 1000, 70_001])('SHA-256 of %i bytes is right', (length) => {
  const bytes = Uint8Array.from({ length }, (_, index) => index * 37);
  expect(sha256(bytes)).toBe(createHash('sha256').update(bytes).digest('hex'));
});

test.each([
  ['text', text],
  ['bytes', Buffer.from(text)],
  ['an ArrayBuffer', new TextEncoder().encode(text).buffer],
  ['parsed JSON', parsed],
  ['a byte-order mark and CRLF', Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`)],
  ['UTF-16', utf16],
  ['big-endian UTF-16', Buffer.from(utf16).swap16()],
  ['keys in another order', JSON.stringify(Object.fromEntries(Object.entries(parsed).reverse()))],
])('a bundle is read from %s', (_, content) => {
  expect(readBundle(content)).toEqual(parsed);
});

test.each([
  ['empty', '', 'damaged', /it is empty/],
  ['cut off', text.slice(0, 2000), 'damaged', /cut off/],
  ['a page of HTML', '<html>', 'damaged', /not JSON/],
  ['other JSON', '{"message":"The token is missing."}', 'damaged', /not a tunefarm bundle/],
  ['null', 'null', 'damaged', /not a tunefarm bundle/],
  ['changed in one digit', text.replace('"WG":1024', '"WG":1025'), 'damaged', /checksum/],
  ['changed in a source', text.replace('get_global_id(0)', 'get_global_id(1)'), 'damaged', /checksum/],
  [
    'nested without end',
    `{"format":1,"checksum":"","a":${'['.repeat(1e5)}${']'.repeat(1e5)}}`,
    'damaged',
    /checksum/,
  ],
  ['newer', { ...parsed, format: 2 }, 'newer', /has format 2, and this reader knows format 1/],
])('a bundle that is %s is refused', (_, content, code, message) => {
  expect(() => readBundle(content)).toThrow(
    expect.objectContaining({ code, message: expect.stringMatching(message) }),
  );
});

test('the library has no dependencies, and is under 15 KB minified', async () => {
  const { outputFiles, metafile } = await build({
    absWorkingDir: import.meta.dirname,
    entryPoints: ['index.ts'],
    bundle: true,
    minify: true,
    format: 'esm',
    platform: 'neutral',
    write: false,
    metafile: true,
  });
  expect(Object.keys(metafile.inputs).filter((path) => path.startsWith('..'))).toEqual([]);
  expect(outputFiles[0].contents.length).toBeLessThan(15_000);
});
