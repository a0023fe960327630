import { deviceScope, genericDevice, InputError, workspaceBytes } from '@tunefarm/plan';
import { buildSpace } from '@tunefarm/space';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { beast } from '../conv2d/beast/index.ts';
import { conv2d } from '../conv2d/index.ts';
import { gemm } from '../gemm/index.ts';
import { tiled } from '../gemm/tiled/index.ts';

const cpu = { ...genericDevice, type: 'cpu', nativeVectorWidth: 16, localMemDedicated: false };
const size = fc.oneof(fc.integer({ min: 1, max: 40 }), fc.integer({ min: 1, max: 30_000 }));

test('the default config is valid for any shape', () => {
  const property = fc.property(size, size, size, fc.constantFrom(genericDevice, cpu), (m, n, k, device) => {
    const problem = gemm.completeProblem({ m, n, k });
    const config = tiled.defaultConfig(problem);
    const parameters = Object.entries(config).map(([name, value]) => ({ name, values: [value] }));
    const { constraints } = tiled.space(problem);
    expect(buildSpace({ parameters, constraints }, { ...problem, ...deviceScope(device) }).size).toBe(1);
  });
  fc.assert(property, { seed: 1, numRuns: 300, examples: [[30_000, 5, 30_000, cpu]] });
});

test('gemm packs within its timed steps, and conv2d packs its constant weights before them', () => {
  const kernels = (launches) => launches.map(({ kernel }) => kernel);
  const [product] = gemm.defaultProblems;
  const packed = tiled.plan(product, { ...tiled.defaultConfig(product), PACK_A: true, PACK_B: true });
  expect([packed.setup, packed.steps].map(kernels)).toEqual([[], ['pack_a', 'pack_b', 'gemm']]);
  expect(workspaceBytes(packed)).toBe(2 * 256 * 256 * 4);

  const [layer] = conv2d.defaultProblems;
  const plan = beast.plan(layer, { ...beast.defaultConfig(layer), PACK: true });
  expect([plan.setup, plan.steps].map(kernels)).toEqual([['pack_weights'], ['conv2d']]);
});

test.each([
  [{ M_DIM: 0 }, 'M_DIM must be one of 1, 2, 4, 8, 16, 32, but is 0'],
  [{ ORDER: undefined }, 'ORDER must be one of n, m, but is missing'],
  [{ M_THR: 8 }, 'M_THR=8 exceeds m=5'],
  [{ VECTOR: 8, N_THR: 8 }, 'VECTOR=8 exceeds n=7'],
  [{ VECTOR: 4, N_THR: 6 }, 'VECTOR=4 does not divide N_THR=6'],
])('a config with %o makes no plan', (change, message) => {
  const problem = gemm.completeProblem({ m: 5, n: 7 });
  const plan = () => tiled.plan(problem, { ...tiled.defaultConfig(problem), ...change });
  expect(plan).toThrow(InputError);
  expect(plan).toThrow(message);
});
