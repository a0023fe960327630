// Neither PoCL nor Oclgrind computes in halves. So these kernels are only compiled, and their tolerance simulated.
import { spawnSync } from 'node:child_process';
import { findKernel, operations, parseProblem } from '@tunefarm/kernels';
import { genericDevice, halfToNumber, numberToHalf, programText, randomElement } from '@tunefarm/plan';
import { expect, test } from 'vitest';
import { findClang } from '../scripts/system-packages.mjs';
import { cases } from './conformance/cases.ts';
import { createPicker, presetsOf, seed } from './conformance/checks.ts';
import { admits, spaceOf } from './support/spaces.ts';

const halves = { storage: 'half', arithmetic: 'half' };
const dense = /^(gemm|conv2d.*|depthwise|fully-connected)$/;
// These compute in floats whatever the problem allows.
const inFloats = /winograd|winrs/;

/** As one program, because clang takes longer to start than to check a kernel. */
function compile(sources) {
  const input = sources
    .map((source, index) => source.replaceAll(/__kernel void \w+|\w+Outside/g, `$&${index}`))
    .join('\n');
  // A conversion that narrows would be a float that has crept into the arithmetic.
  const warnings = ['-Werror', '-Wimplicit-float-conversion', '-Wno-implicit-int-float-conversion'];
  const flags = ['-target', 'spir', '-x', 'cl', '-cl-std=CL1.2', '-fsyntax-only', ...warnings, '-'];
  const { status, stderr } = spawnSync(findClang(), flags, { input, encoding: 'utf8' });
  return { status, stderr };
}

const entrants = operations
  .filter(({ name }) => dense.test(name))
  .flatMap((operation) =>
    operation.families
      .filter(({ name }) => !inFloats.test(name))
      .flatMap((family) => {
        const problem = cases[operation.name].shapes
          .map((shape) => operation.completeProblem({ ...parseProblem(operation, shape), ...halves }))
          .find((candidate) => !family.refuses?.(candidate));
        return problem ? [{ name: family.name, family, problem }] : [];
      }),
  );

test.each(entrants)(
  '$name compiles in half arithmetic, and only for devices that have it',
  ({ family, problem }) => {
    const byDefault = family.defaultConfig(problem);
    expect(admits(family, problem, byDefault, { ...genericDevice, fp16: false })).toBe(false);
    const presets = presetsOf(family, problem)
      .filter(([name]) => !name.startsWith('cpu'))
      .map(([, config]) => config);
    const picked = createPicker(seed)(spaceOf(family, problem, genericDevice));
    const sources = [...presets, picked].map((config) =>
      programText(family.plan(problem, config).programs[0]),
    );
    for (const source of sources) expect(source).toContain('cl_khr_fp16 : enable');
    expect(compile(sources)).toEqual({ status: 0, stderr: '' });
  },
);

test('the compiler refuses half arithmetic without its extension', () => {
  const [{ family, problem }] = entrants;
  const [{ source }] = family.plan(problem, family.defaultConfig(problem)).programs;
  expect(compile([source.replace(/#pragma.*/, '')]).stderr).toMatch(/error: .*half/);
});

test.each([1, 9, 147, 1152, 4608])(
  'sums of %i halves stay within the tolerance, and use a tenth of it',
  (terms) => {
    const { operation } = findKernel('gemm');
    const sums = Math.ceil(200_000 / terms);
    const { fills, tolerances } = operation.workload(
      operation.completeProblem({ m: 1, n: 1, k: terms, ...halves }),
    );
    const { absolute, relative } = tolerances.c;
    const round = (value) => halfToNumber(numberToHalf(value));
    let worst = 0;
    for (let first = 0; first < sums * terms; first += terms) {
      // In order and unfused, which is the least exact of the ways that a kernel may take.
      let [exact, rounded] = [0, 0];
      for (let index = first; index < first + terms; index++) {
        const product = randomElement(fills.a, 'half', index) * randomElement(fills.b, 'half', index);
        exact += product;
        rounded = round(rounded + round(product));
      }
      worst = Math.max(worst, Math.abs(rounded - exact) / (absolute + relative * Math.abs(exact)));
    }
    expect(worst).toBeLessThan(0.6);
    expect(worst).toBeGreaterThan(terms === 1 ? 0.05 : 0.1);
  },
);
