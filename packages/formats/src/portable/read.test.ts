import { resolvedSpecSchema } from '@tunefarm/plan';
import { describe, expect, test } from 'vitest';
import { memoryFiles } from '../files.test-support.ts';
import { initSpec } from '../init/init.ts';
import { readSpec } from '../spec/read.ts';

const source = `float twice(float v) { return 2.0 * v; }
#pragma metagpu tuning_knobs
{ int WG, n; }
#pragma metagpu data_layout
{
out float y[];
in float4 x[];
in float a;
shared float tile[WG];
}
#pragma metagpu kernel_body
{
int i = global_id(0);
y[i] = twice(a * x[i].x);
}
`;

const spec = `source: k.mgpu
problem: { n: 64 }
parameters: { WG: [8], OTHER: [1] }
launch: { global: [n * OTHER], local: [WG] }
arguments:
  - { name: y, type: float, size: n, output: true }
  - { name: x, type: float4, size: n, fill: random }
  - { name: a, type: float, value: 2 }
reference: { config: { WG: 8 } }
`;

const read = (files) => readSpec('dir/k.yaml', memoryFiles({ 'k.yaml': spec, 'k.mgpu': source, ...files }));

function changed(text, from, to) {
  expect(text).toContain(from);
  return text.replace(from, () => to);
}

const statement = 'y[i] = twice(a * x[i].x);';
const withSource = (from, to, files) => read({ 'k.mgpu': changed(source, from, to), ...files });

test('stores the form, and makes a define of each problem value that is a knob', () => {
  const { spec: stored, warnings } = read({});
  expect(warnings).toEqual([]);
  expect(resolvedSpecSchema.parse(stored)).toEqual(stored);
  expect(stored.defines).toMatchObject([{ name: 'n', value: { text: 'n' } }]);
  expect(stored.sequence.steps[0].calls[0].kernel).toBe('k_kernel');
  expect(stored.sources[0].portable).toMatchObject({
    arguments: [
      { name: 'y', isWritten: true },
      { name: 'x', type: 'float4' },
      { name: 'a', isArray: false },
    ],
    shared: [{ name: 'tile', extents: '[WG]', line: 9 }],
    functions: ['twice'],
  });
});

describe('refuses', () => {
  test.each([
    ['float *p;', 7, 'pointers are not portable'],
    ['y[0] = *y;', 8, 'pointers are not portable'],
    ['y[0] = x + 1;', 8, 'needs an index'],
    ['atomic_add(&y[0], 1);', 12, 'taking an address'],
    ['i = get_global_id(0);', 5, 'Use global_id(0)'],
    ['i = threadIdx.x;', 5, 'Use local_id(0)'],
    ['i = gl_WorkGroupID.x;', 5, 'Use group_id(0)'],
    ['barrier(CLK_LOCAL_MEM_FENCE);', 1, 'takes 0 arguments'],
    ['i = local_id(3);', 14, 'is 0, 1 or 2'],
    ['y[0] = twise(a);', 8, 'Did you mean "twice"?'],
    ['y[0] = native_exp(a);', 8, 'Did you mean "exp"?'],
    ['y[0] = float4(a, a).x;', 8, 'takes 1 or 4 arguments'],
    ['x[i + 1].y += 1.0;', 1, 'tagged in'],
    ['++a;', 3, 'Copy it into a variable'],
    ['float a = 1.0;', 7, 'in data_layout already'],
    ['double d;', 1, 'Use float'],
    ['half h;', 1, 'Use float'],
    ['unsigned char c;', 1, 'Use uint'],
    ['float3 v;', 1, 'not a portable type'],
    ['local float t[4];', 1, 'Declare it in data_layout'],
    ['y[0] = (float)i;', 8, 'Write float(value)'],
    ['goto end;', 1, 'Use break'],
    ['y[0] = x[0].xy.x;', 13, 'one lane at a time'],
    ['i = 1L;', 5, 'not a portable number'],
    ['i = 0x80000000;', 5, 'Write 0x80000000u'],
    ["i = 'a';", 5, 'characters'],
    ['i = OTHER;', 5, 'declare it in tuning_knobs'],
    ['int tf_i;', 5, 'generated code'],
    ['#define AT(p) (*p)', 16, 'pointers'],
    ['#ifdef __CUDACC__\n#endif', 8, 'not portable'],
    ['#pragma OPENCL EXTENSION all : enable', 1, '#pragma unroll'],
    ['/* never closed', 1, 'no end'],
    ['i = 1;\u0007', 7, 'control character'],
  ])('%s', (code, column, reason) => {
    expect(() => withSource(statement, code)).toThrow(`dir/k.mgpu:14:${column}: `);
    expect(() => withSource(statement, code)).toThrow(reason);
  });

  test.each([
    ['in float4 x[];', 'float4 x[];', /:7:1: this needs a tag/],
    ['in float4 x[];', 'in float4 *x;', /:7:11: pointers/],
    ['in float4 x[];', 'in float4 x[n];', /:7:11: write "x\[\]"/],
    ['in float4 x[];', 'in float4 x[]', /:8:1: a ";" must follow "x"/],
    ['in float a;', 'in long a;', /:8:4: .*Use int/],
    ['in float a;', 'out float a;', /:8:11: only an array can be out/],
    ['in float a;', 'in float y;', /:8:10: "y" is declared twice/],
    ['in float a;', '#if WG\n#endif', /:8:1: data_layout is the same for every config/],
    ['tile[WG]', 'tile[]', /:9:14: .*needs a size/],
    ['WG, n', 'WG, N', /:3:11: the knob "N" is no parameter.*Did you mean "n"/],
    ['WG, n', 'WG = 8', /:3:10: a knob is only a name/],
    ['#pragma metagpu tuning_knobs\n{ int WG, n; }', '', /:1:1: the region tuning_knobs is missing/],
    ['data_layout', 'tuning_knobs', /:4:1: tuning_knobs is there twice: first at dir\/k.mgpu:2:1/],
    ['data_layout', 'data_layuot', /:4:17: .*Did you mean "data_layout"/],
    ['tile[WG];\n}', 'tile[WG];', /:5:1: the block of data_layout is not closed/],
    ['.x);\n}', '.x);\n}\nint late;', /:16:1: only comments may follow/],
    ['float twice', 'float table[4];\nfloat twice', /:1:1: only functions and macros/],
    ['float twice', 'static float twice', /:1:1: .*Leave it out/],
    ['float v', 'float v[2]', /:1:20: .*only plain values/],
    ['2.0 * v', 'a * v', /:1:31: only kernel_body sees "a"/],
    ['2.0 * v', 'twice(v)', /:1:31: .*recursion/],
    ['float twice', 'int twice(int v) { return v; }\nfloat twice', /:2:7: .*overloading/],
  ])('%j changed to %j', (from, to, message) => {
    expect(() => withSource(from, to)).toThrow(message);
  });

  test('at the line of an included file, and after it', () => {
    const include = (header, after) => withSource(statement, `#include "a.h"\n${after}`, { 'a.h': header });
    expect(() => include('/* one\n two */ \\\n long b;', '')).toThrow('dir/a.h:3:2: ');
    expect(() => include('int b;\n\n\n', ' long c;')).toThrow('dir/k.mgpu:15:2: ');
  });

  test.each([
    [', local: [WG]', '', /k.yaml:4:1: a portable source needs a "local" size/],
    ['float, value', 'int, value', /k.yaml:8:5: "a" is of type int, but argument 3 of "k.mgpu"/],
    ['  - { name: a, type: float, value: 2 }\n', '', /k.yaml:5:1: .*takes 3 arguments \(y, x, a\)/],
    ['output: true', 'fill: 0', /k.yaml:6:5: "y" is an input, but .* is tagged out/],
    ['fill: random', 'output: true', /k.yaml:7:5: "x" is an output, but .*read-only/],
    ['size: n, fill', 'image: [n], fill', /k.yaml:7:5: "x" is an image, but a portable source takes only/],
    ['value: 2', 'size: 2, local: true', /k.yaml:8:5: .*Declare a shared array/],
    ['problem:', 'tiling: coalesced\nproblem:', /k.yaml:2:1: tiling is for OpenCL C/],
    ['problem:', 'options: -cl-mad-enable\nproblem:', /k.yaml:2:1: build options other than -I/],
  ])('a spec with %j changed to %j', (from, to, message) => {
    expect(() => read({ 'k.yaml': changed(spec, from, to) })).toThrow(message);
  });

  test('to guess a spec', () => {
    expect(() => initSpec('k.mgpu', memoryFiles({ 'k.mgpu': source }))).toThrow('k.mgpu is portable');
  });
});

test.each([
  'i = i++ * (i & 3) * -i; // float *p = (float)x;',
  '#define CALL(f, v) f(v)\n#define ZERO(t) 0\ny[0] = CALL(sqrt, a) + ZERO(float);',
  'if (i > 0) i = 1; else i = 2;',
  'y[0] = x[0].y == a ? 1.e-3f : 0;',
])('takes %j', (code) => {
  expect(withSource(statement, code).spec.sources[0].portable.body).toContain(code);
});

test('warns of a return ahead of a barrier', () => {
  const { warnings } = withSource(statement, 'if (i >= n) return;\nbarrier();');
  expect(warnings).toEqual([expect.stringMatching(/^dir\/k.mgpu:14:13: a barrier follows this return/)]);
});
