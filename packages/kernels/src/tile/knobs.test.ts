import { InputError, workspaceBytes } from '@tunefarm/plan';
import { expect, test } from 'vitest';
import { beast } from '../conv2d/beast/index.ts';
import { conv2d } from '../conv2d/index.ts';
import { gemm } from '../gemm/index.ts';
import { tiled } from '../gemm/tiled/index.ts';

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
