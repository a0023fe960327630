import { expect, test } from 'vitest';
import { plus, quotient, remainder, times } from './indices.ts';
import { opencl } from './opencl.ts';

test.each([
  [plus('i', 0), 'i'],
  [plus(2, 'i', -5), 'i - 3'],
  [times(plus('i', 'j', 1), 4), '(i + j) * 4 + 4'],
  [times(quotient('i', 3), 2), 'i / 3 * 2'],
  [quotient(plus('i', 1), 3), '(i + 1) / 3'],
  [remainder(plus('i', 'j'), 3), '(i + j) % 3'],
  [plus(remainder('i', 1), quotient(7, 2)), '3'],
])('%s is written as %s', (index, text) => {
  expect(String(index)).toBe(text);
});

test('OpenCL adds a constant offset to the address, not to the 32-bit index', () => {
  const a = { name: 'a', type: 'float' };
  expect(opencl.load(a, times(plus('k', 2), 8), 1)).toBe('(a + k * 8)[16]');
  expect(opencl.load(a, plus('i', 'j', 4), 4)).toBe('vload4(0, (a + (i + j)) + 4)');
  expect(opencl.store(a, 'i', 1, 'x')).toBe('a[i] = x;');
});
