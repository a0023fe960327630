import { expect, test } from 'vitest';
import { readChanged, source } from './saxpy.test-support.ts';

const withSource = (text, files = {}) => readChanged('', '', { 'k.cl': `${text}\n`, ...files });
const parameters = 'global float *y, global const float *x, float a';

test.each([
  ['kernel: saxpy', 'kernel: saxy', '2:9: k.cl has no kernel named "saxy". Did you mean "saxpy"?'],
  [
    '  - { name: a, type: float, value: 2.5 }\n',
    '',
    '10:1: the kernel "saxpy" takes 3 arguments (y, x, a), but is given 2.',
  ],
  [
    'type: float, value',
    'type: int, value',
    '13:5: "a" is of type int, but argument 3 of "saxpy" (a) is of type float.',
  ],
  ['type: float, value', 'type: float2, value', 'is of type float2'],
  [
    'value: 2.5',
    'size: 1, fill: 1',
    '"a" is a buffer, but argument 3 of "saxpy" (a) is a scalar. Give it a "value".',
  ],
  ['x, type: float', 'x, type: float3', 'For packed triples'],
  ['x, type: float', 'x, type: double', 'is a pointer to float'],
  ['size: n, fill: random }', 'size: n, local: true }', '"x" is local memory'],
  ['fill: random }', 'output: true }', `12:5: "x" is an output, but the spec's kernel takes it as const`],
])('refuses %s as %s', (from, to, message) => expect(() => readChanged(from, to)).toThrow(message));

test('refuses names that look swapped, and a function that is no kernel', () => {
  expect(() => withSource('kernel void saxpy(global float *x, global float *y, float a) {}')).toThrow(
    '"y" and "x" look swapped',
  );
  expect(() => withSource(`void saxpy(${parameters}) {}`)).toThrow('is not marked __kernel');
  expect(() => withSource(`#ifdef WANTED\n${source}#endif`)).toThrow('a branch that an #if skips');
});

// In each, the last parameter has the type that stands for $.
test.each([
  'kernel /* void old(int a) */ void saxpy(global float *y, // one, two\n global float *x, $ a) {}',
  '__kernel __attribute__((reqd_work_group_size(WG, 1, 1))) void saxpy(__global float4 *restrict y, __constant float x[], const $ a) {}',
  'typedef $ real; typedef real scalar; kernel void saxpy(global float *const y, global float *x, scalar a) {}',
  '#define T $\n#define IN(name) global const float *name\nkernel void saxpy(global float *y, IN(x), T a) {}',
  '#define MAKE(name, T) kernel void name##py(global float *y, \\\n global float *x, T a) {}\nMAKE(sax, $)',
  '#if 0\nkernel void saxpy() {}\n#else\nkernel void saxpy(global float *y, global float *x, $ a) {}\n#endif',
  '#ifndef BITS\n#define BITS 32\n#endif\n#if BITS == 32\ntypedef $ T;\n#else\ntypedef char T;\n#endif\nkernel void saxpy(global float *y, global float *x, T a) {}',
  '#if WG > 32\nkernel void saxpy(int a) {}\n#else\nkernel void saxpy(global float *y, global float *x, $ a) {}\n#endif',
  '#define V(n) W(n)\n#define W(n) float##n\nkernel void saxpy(global V(PER_ITEM) *y, global float *x, $ a) {}',
])('sees through %s', (text) => {
  expect(withSource(text.replace('$', 'float')).warnings).toEqual([]);
  expect(() => withSource(text.replace('$', 'unsigned int'))).toThrow(/of type uint|takes 1 argument/);
});

test.each([
  'kernel void saxpy(global float *y,\n#if WG > 32\n global float *x,\n#else\n constant float *x,\n#endif\n float a) {}',
  '#ifdef cl_khr_fp64\n#define MORE , float a\n#else\n#define MORE\n#endif\nkernel void saxpy(global float *y, global float *x MORE) {}',
  '#ifdef cl_khr_fp64\ntypedef double T;\n#else\ntypedef float T;\n#endif\nkernel void saxpy(global T *y, global T *x, T a) {}',
  `#ifdef __OPENCL_VERSION__\n#define KERNEL kernel\n#else\n#define KERNEL\n#endif\nKERNEL void saxpy(${parameters}) {}`,
  `#if WG\n#define NAME saxpy\n#else\n#define NAME other\n#endif\nkernel void NAME(${parameters}) {}\nkernel void third() {}`,
  'typedef struct { float re; } pair; kernel void saxpy(global pair *y, global void *x, pair a) {}',
  `#define A(x) x x x x x x x x\nA(A(A(A(A(A(A(A(A(A(;))))))))))\nkernel void saxpy(${parameters}) {}`,
])('accepts what it cannot be sure of: %s', (text) =>
  expect(withSource(text).spec.sequence.steps).toHaveLength(1),
);

test('a missing include is an error only where it is surely read', () => {
  expect(() => withSource(`#include "sub/a.h"\n${source}`, { 'sub/a.h': '\n#include "b.h"' })).toThrow(
    'dir/sub/a.h:2:1: the included file "b.h" was not found.',
  );
  expect(
    withSource(`// #include "a.h"\n#ifdef __CUDACC__\n#endif\n#if 0\n#include "a.h"\n#endif\n${source}`)
      .warnings,
  ).toEqual([]);
  expect(withSource(`#if WG > 32\n#include "a.h"\n#endif\n${source}`).warnings).toEqual([
    expect.stringContaining('will not build'),
  ]);
  expect(() => withSource(`#include "k.cl"\n${source}`)).toThrow('includes itself without end');
});

test('headers that all include each other are inlined once each', () => {
  const includes = Array.from({ length: 30 }, (_, index) => `#include <${index}.h>\n`).join('');
  const headers = Array.from({ length: 30 }, (_, index) => [
    `inc/${index}.h`,
    `#pragma once\n${includes}int marker;`,
  ]);
  const { spec } = readChanged('kernel:', 'options: -I inc -w\nkernel:', {
    'k.cl': includes + source,
    ...Object.fromEntries(headers),
  });
  expect(spec.sources[0].text.match(/marker/g)).toHaveLength(30);
  expect(spec.options).toEqual([{ option: ' -w' }]);
});
