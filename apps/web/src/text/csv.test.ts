import { expect, test } from 'vitest';
import { toCsv } from './csv.ts';

test.each(['=A1', '+1', '-x', '@SUM(A1)', '\tx', ' =A1', '=A1\nmore'])(
  '%j cannot become a formula',
  (text) => {
    expect(toCsv([[text]])).toBe(`"'${text}"\r\n`);
  },
);

test('numbers stay numbers, and quotes and commas stay inside their cell', () => {
  expect(toCsv([[-1.5, null, true, 'a,"b"']])).toBe('-1.5,,true,"a,""b"""\r\n');
});
