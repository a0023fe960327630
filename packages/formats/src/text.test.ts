import { expect, test } from 'vitest';
import { decodeText } from './text.ts';

const text = 'größe: 5 €\nb: 2\n';
const wide = (content) => Buffer.from(content, 'utf16le');

test.each([
  ['UTF-8', Buffer.from(text)],
  ['a byte-order mark', Buffer.from(`\uFEFF${text}`)],
  ['UTF-16LE', wide(`\uFEFF${text}`)],
  ['UTF-16BE', wide(`\uFEFF${text}`).swap16()],
  ['UTF-16LE with no mark', wide(text)],
  ['UTF-16BE with no mark', wide(text).swap16()],
  ['Windows-1252', Buffer.from(text.replace('€', '\x80'), 'latin1')],
  [
    'UTF-8 with a stray byte',
    Buffer.concat([Buffer.from('größe: 5 '), Buffer.from('\x80\nb: 2\n', 'latin1')]),
  ],
  ['CRLF', Buffer.from(text.replaceAll('\n', '\r\n'))],
  ['CR', Buffer.from(text.replaceAll('\n', '\r'))],
])('%s gives the same text', (_name, bytes) => expect(decodeText(bytes)).toBe(text));
