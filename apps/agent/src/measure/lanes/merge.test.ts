import { expect, test } from 'vitest';
import {
  batchOf,
  launchedWith,
  measure,
  meterRig,
  outcomesOf,
  planOf,
  twice,
} from '../meter.test-support.ts';
import { footprintOf } from './merge.ts';

const rig = await meterRig();
const footprint = (source, options = []) => footprintOf({ source, defines: { N: '4' }, options });

test('finds the names and macros that a program would leave behind', () => {
  const source = `
    #define SQUARE(x) ((x) * (x)) // void commented();
    typedef struct pair { float a, b; } pair_t;
    constant float table[N] = { 1, 2 }, scale = SQUARE(M_PI_F);
    #if N > 2
    inline float helper(float x) { const float local_name = x; return local_name; }
    #endif
    __kernel __attribute__((reqd_work_group_size(1, 1, 1))) void k(global float *out) {
      #pragma unroll
      for (int i = 0; i < N; i++) printf("} /*");
    }`;
  expect(footprint(source)).toEqual({
    fileScopeNames: ['pair', 'pair_t', 'table', 'scale', 'helper', 'k'],
    macros: ['N', 'SQUARE'],
  });
});

test.each([
  '#pragma OPENCL FP_CONTRACT OFF\nvoid k() {}',
  '#pragma OPENCL EXTENSION cl_khr_fp64 : enable\nvoid k() {}',
  '_Pragma("OPENCL FP_CONTRACT OFF") void k() {}',
  '#define DECLARE(name) void name() {}\nDECLARE(f)\nvoid k() {}',
  '#define NAME k\nvoid NAME() {}',
  '#define TEXT(x) #x\nvoid k() {}',
  '#ifdef k\n#endif\nvoid k() {}',
  '#if 1\nvoid k() {}',
  '#include "other.h"\nvoid k() {}',
  'void k() {} /* open',
  'void k() {',
  'void k() {} static',
  'enum { A }; void k() {}',
  'void k() { int i = __COUNTER__; }',
  '__attribute__((overloadable)) float k(float x) { return x; }',
])('refuses %j', (source) => {
  expect(footprint(source)).toBeNull();
});

test('refuses a name that the options define', () => {
  expect(footprint('void k() {}', ['-D k=other'])).toBeNull();
});

/** Right only if no macro and no function of another program reaches it. */
function withHelper(v, extra = '') {
  const source = `
    #ifndef ONCE
    #define ONCE ${v}
    #endif
    #undef FLT_RADIX
    #define FLT_RADIX ${v}
    constant float own = ONCE;
    float scaled(float x) { return x * (own + FLT_RADIX - ${2 * v - 2}); }
    kernel void k(global float *out, global float *in) { int i = get_global_id(0); out[i] = scaled(in[i]); ${extra} }`;
  return planOf(source, twice().buffers);
}

test('programs share a build without touching each other, and finalists are built alone', async () => {
  const meter = await rig.forTest();
  const search = { key: 'sharing' };
  await measure(meter, [twice()], search);
  const buildsIn = async (work) => -meter.count('build') + (await work().then(() => meter.count('build')));
  const plans = [withHelper(1), withHelper(2), twice('out[i] = FLT_RADIX * in[i];')];
  const allOk = (results) => expect(outcomesOf(results)).toEqual(['ok', 'ok', 'ok']);
  expect(await buildsIn(async () => allOk(await measure(meter, plans, search)))).toBe(1);
  expect(await buildsIn(async () => allOk(await meter.runFinals(batchOf(plans, search))))).toBe(3);
  const ofOneProgram = [1, 2, 4].map((size) => launchedWith(withHelper(3), { local: [size] }));
  expect(await buildsIn(async () => allOk(await measure(meter, ofOneProgram, search)))).toBe(1);

  const [good, warned, broken] = await measure(
    meter,
    [withHelper(4), withHelper(5, '\n#warning mine\n'), withHelper(6, 'nonsense;')],
    search,
  );
  expect(good).toMatchObject({ outcome: 'ok', buildLog: '' });
  expect(warned).toMatchObject({ outcome: 'ok', buildLog: expect.stringContaining('mine') });
  expect(broken).toMatchObject({
    outcome: 'compile-error',
    message: expect.stringMatching(/:9:\d+: .*'nonsense'/),
  });
});
