// The part of the conformance suite for the families that write GLSL and CUDA too.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { findKernel, operations, parseProblem, targetsOf } from '@tunefarm/kernels';
import { formatValues, launchesOf } from '@tunefarm/plan';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { findProgram } from '../scripts/system-packages.mjs';
import { cases } from './conformance/cases.ts';
import { acceptedBy, createPicker, expectationOf, faultsOf, inTurn, seed } from './conformance/checks.ts';
import { buildEntry } from './support/built.ts';
import { openPlanDevice } from './support/plan-device.ts';
import { spaceOf } from './support/spaces.ts';
import { validation } from './support/vulkan.ts';

const configsPerShape = Number(process.env.CONFORMANCE_CONFIGS ?? 1);
const entry = await buildEntry('runner');
const lavapipe = await openPlanDevice({
  command: process.execPath,
  args: [entry.path],
  api: 'vulkan',
  env: validation,
});
afterAll(async () => {
  await lavapipe.close();
  entry.remove();
});

const portable = operations
  .map((operation) => ({
    operation,
    families: operation.families.filter((family) => targetsOf(family).includes('vulkan')),
  }))
  .filter(({ families }) => families.length > 0);

async function expectRight(plan, expectation, label) {
  const faults = await faultsOf(lavapipe, plan, expectation).catch((error) => [error.message]);
  expect([...faults, lavapipe.takeOutput()], label).toEqual(['']);
}

test('GEMM and the direct, tiled and 1×1 convolutions are portable', () => {
  const names = portable.flatMap(({ families }) => families.map(({ name }) => name));
  expect(names).toEqual(
    expect.arrayContaining(['gemm/tiled', 'conv2d/implicit', 'conv2d/tiled', 'conv2d/pointwise']),
  );
});

describe.each(portable)('$operation.name on lavapipe', ({ operation, families }) => {
  const { shapes, simulatedShapes } = cases[operation.name];

  test.each(inTurn(shapes, 1))('the reference is right for %s', async (shape) => {
    const problem = parseProblem(operation, shape);
    await expectRight(
      operation.workload(problem, 'vulkan').reference.plan,
      expectationOf(operation, problem),
    );
  });

  describe.each(families)('$name', (family) => {
    const pick = createPicker(seed + 2000);
    const chosen = inTurn(
      acceptedBy(operation, family, [...shapes, ...simulatedShapes]),
      families.indexOf(family),
      2,
    );
    test.each(chosen)('is right for %s', { timeout: 120_000 * configsPerShape }, async (shape) => {
      const problem = parseProblem(operation, shape);
      const space = spaceOf(family, problem, lavapipe.info);
      for (let count = 0; count < configsPerShape; count++) {
        const config = pick(space);
        await expectRight(
          family.plan(problem, config, 'vulkan'),
          expectationOf(operation, problem),
          formatValues(config),
        );
      }
    });
  });
});

function defaultPlan(name, shape, changes, target) {
  const { operation, families } = findKernel(name);
  const problem = parseProblem(operation, shape);
  const plan = families[0].plan(problem, { ...families[0].defaultConfig(problem), ...changes }, target);
  return { plan, expectation: expectationOf(operation, problem) };
}

test.each([
  ['gemm/tiled', 'm=12,n=16,k=8', { A_VECTOR: 4, K_BLK: 4, M_DIM: 2, N_DIM: 2 }, /aBy4.*bBy4/s],
  ['gemm/tiled', 'm=12,n=14,k=9', { A_VECTOR: 4, K_BLK: 4, M_DIM: 2, N_DIM: 2 }, /^(?!.*By4)/s],
  ['gemm/tiled', 'm=12,n=16,k=20,storage=half,arithmetic=half', { STAGE: true, K_BLK: 4 }, /shared f16vec4/],
  [
    'conv2d/implicit',
    'batch=1,channels=4,height=6,width=6,filters=8,layout=NHWC,storage=half,pool=2',
    {},
    /f16vec4 \w+By4/,
  ],
])('%s for %s loads whole vectors only where they are aligned', async (name, shape, changes, pattern) => {
  const { plan, expectation } = defaultPlan(name, shape, changes, 'vulkan');
  expect(plan.programs.map(({ source }) => source).join()).toMatch(pattern);
  await expectRight(plan, expectation);
});

test('a launch of more groups than one axis takes is folded into two', async () => {
  const single = { M_DIM: 1, N_DIM: 1, M_THR: 1, N_THR: 1, VECTOR: 1 };
  const { plan, expectation } = defaultPlan('gemm/tiled', 'm=2,n=70001,k=1', single, 'vulkan');
  expect(Math.max(...launchesOf(plan).flatMap(({ global }) => global))).toBeLessThan(2 ** 16);
  await expectRight(plan, expectation);
});

test('what only OpenCL has is refused', () => {
  expect(() => defaultPlan('gemm/tiled', '', { VECTOR: 8, N_THR: 8 }, 'vulkan')).toThrow(
    'Vulkan cannot have vectors of 8',
  );
  expect(() => defaultPlan('gemm/tiled', '', { IMAGE_B: true }, 'cuda')).toThrow('CUDA cannot have images');
});

test.skipIf(!findProgram('nvcc'))("every portable family's CUDA compiles", () => {
  const directory = mkdtempSync(join(tmpdir(), 'tunefarm-cuda-'));
  onTestFinished(() => rmSync(directory, { recursive: true }));
  const pick = createPicker(seed + 3000);
  const sources = portable.flatMap(({ operation, families }) =>
    families.flatMap((family, turn) =>
      inTurn(acceptedBy(operation, family, cases[operation.name].simulatedShapes), turn).map((shape) => {
        const problem = parseProblem(operation, shape);
        return family.plan(problem, pick(spaceOf(family, problem, lavapipe.info)), 'cuda').programs[0].source;
      }),
    ),
  );
  // One file, because each start of the compiler costs seconds.
  const apart = sources.map(
    (source, index) =>
      `namespace plan${index} {\nusing ::max, ::fmax, ::make_float2, ::make_float4;\n${source.replaceAll('extern "C" ', '')}}`,
  );
  writeFileSync(join(directory, 'all.cu'), ['#include <cuda_fp16.h>', ...apart].join('\n'));
  execFileSync('nvcc', ['--ptx', '-w', 'all.cu'], { cwd: directory });
  expect(readFileSync(join(directory, 'all.ptx'), 'utf8').match(/\.entry /g)).toHaveLength(
    sources.join().match(/__global__/g).length,
  );
});
