import { expect, test } from 'vitest';
import { checkBuildOptions, withoutFileDirectives } from './self-contained.ts';

test.each([
  'int include = 1; // #include "old.h"\nfloat imported = a / embed;',
  '#define IMPORT import\n#pragma unroll',
  '/* an include */ int x;',
])('%j stays as it is', (source) => {
  expect(withoutFileDirectives(source)).toBe(source);
});

test.each([
  ['-cl-fast-relaxed-math', '-cl-std=CL2.0', '-DN=4', '-D', 'SCALE=0.5f', '-Werror', '-w', '-O3'],
  ['-D NAME="a + b" -qcom-accelerate-16-bit -cl-nv-maxrregcount=32 -DHALF=1/2'],
])('%s and the like are allowed', (...options) => {
  expect(() => checkBuildOptions(options)).not.toThrow();
});

test.each([
  '-include x',
  '-I.',
  '-imacros x',
  '--include=x',
  '@x',
  '"-include" x',
  '-Wp,-include,x',
  '-Xclang',
  'x.cl',
  '-D -include',
  '-cl-x=/x',
])('%s is refused', (option) => {
  expect(() => checkBuildOptions(['-DA=1', option])).toThrow('is not allowed');
});
