import { readSpec } from '@tunefarm/formats';
import { findKernel, parseProblem, specOperation } from '@tunefarm/kernels';
import { deviceScope, formatValues, genericDevice, randomElement } from '@tunefarm/plan';
import { buildSpace } from '@tunefarm/space';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { memoryFiles } from '../packages/formats/src/files.test-support.ts';
import { createPicker, expectationOf, faultsOf, seed } from './conformance/checks.ts';
import { wideCpu } from './conformance/devices.ts';
import { openOclgrind } from './conformance/oclgrind.ts';
import { imagesOf } from './conformance/pipeline.ts';
import { iterate } from './conformance/stencil.ts';
import { buildEntry } from './support/built.ts';

// For a longer hunt, as in the conformance suite.
const picks = Number(process.env.CONFORMANCE_CONFIGS ?? 1);
const timeout = 60_000 + 20_000 * picks;
let entry;
let oclgrind;

beforeAll(async () => {
  entry = await buildEntry('runner');
  oclgrind = await openOclgrind({ command: process.execPath, args: [entry.path] }, wideCpu);
});

afterAll(async () => {
  await oclgrind?.close();
  entry?.remove();
});

function opened(text) {
  const { spec } = readSpec('own.yaml', memoryFiles({ 'own.yaml': text }));
  const operation = specOperation(spec);
  const [problem] = operation.defaultProblems;
  const workload = operation.workload(problem);
  const inputs = workload.reference.plan.buffers
    .filter(({ role }) => role === 'input')
    .map(({ name, length }) => [
      name,
      Float64Array.from({ length }, (_, index) => randomElement(workload.fills[name], 'float', index)),
    ]);
  return { spec, operation, problem, workload, inputs: Object.fromEntries(inputs) };
}

async function expectRight(plan, expectation, label) {
  const faults = await faultsOf(oclgrind, plan, expectation);
  expect(oclgrind.takeReports(), label).toBe('');
  expect(faults, label).toEqual([]);
}

/** The reference, its samples, and some configs of each family for a GPU and for a CPU. */
async function expectAllRight({ operation, problem, workload }, outputs) {
  const expectation = { workload, outputs };
  await expectRight(workload.reference.plan, expectation, 'reference');
  for (const [name, expected] of Object.entries(outputs)) {
    const { indices, values } = workload.reference.samples[name];
    expect(indices.length).toBeGreaterThan(20);
    expect(values).toEqual(indices.map((index) => expect.closeTo(expected[index], 8)));
  }
  for (const family of operation.families.filter((each) => !each.refuses(problem))) {
    const pick = createPicker(seed);
    for (const device of [genericDevice, wideCpu]) {
      const space = buildSpace(family.space(problem), deviceScope(device));
      for (let count = 0; count < picks; count++) {
        const config = pick(space);
        await expectRight(
          family.plan(problem, config),
          expectation,
          `${family.name} ${formatValues(config)}`,
        );
      }
    }
  }
}

describe("a user's own", () => {
  test.each([
    [
      'wide and lopsided',
      '[0.1, 0, -0.2, 0.3, 0.15, 0, 0.05, 0, 0.1, 0, 0.1]',
      'width: 203, steps: 6, border: zero',
    ],
    [
      'with corners',
      '[[0.1, 0, 0, 0.2, -0.1], [0, 0.1, 0.3, 0, 0], [0.05, 0, 0, 0, 0.15]]',
      'width: 71, height: 9, steps: 4',
    ],
    [
      'down columns only',
      '[[0.2], [0], [0.3], [0.4], [0.1]]',
      'width: 35, height: 13, steps: 3, border: edge',
    ],
    [
      'diagonal in 3D',
      '[{ offset: [1, -1, 2], weight: 0.6 }, { offset: [-2, 1, 0], weight: -0.4 }]',
      'width: 18, height: 5, depth: 7, steps: 3, border: edge',
    ],
  ])('stencil, %s, is right in every family', { timeout }, async (_name, taps, sizes) => {
    const own = opened(`taps: ${taps}\nrhs: 0.5\nconstant: -0.25\nproblem: { ${sizes} }`);
    const { steps, border, ...extents } = own.problem;
    const output = iterate(own.spec.stencil, { sizes: Object.values(extents), steps, border }, own.inputs);
    await expectAllRight(own, { output });
  });

  // Its grids are called like the source's own variables and like words of C.
  test.each(['edge', 'zero'])(
    'pipeline with two inputs and two outputs is right, border=%s',
    { timeout },
    async (border) => {
      const own = opened(`inputs: [x, float]
range: [1, 9]
stages:
  grid0: { input: x, taps: [[0.5, 0, 0, 0, -0.25], [0, 0, 0, 0, 0], [0, 1, 0, 0, 0]] }
  kernel: -grid0[3, -1] / float + floor(x) ** 2 - ceil(float[0, 2])
  v0: (kernel[-1, 0] > 4 and not 2 < x <= 5 or grid0 < 3) * abs(min(kernel, grid0[0, 1], 6)) ** 0.5
outputs: [kernel, v0]
problem: { width: 41, height: 11, border: ${border} }`);
      const [make, { x, float }] = [imagesOf(own.problem), own.inputs];
      const first = make((at) => 0.5 * at(x, -2, -1) - 0.25 * at(x, 2, -1) + at(x, -1, 1));
      const kernel = make(
        (at) => -at(first, 3, -1) / at(float) + Math.floor(at(x)) ** 2 - Math.ceil(at(float, 0, 2)),
      );
      const v0 = make((at) => {
        const isOn = (at(kernel, -1) > 4 && !(at(x) > 2 && at(x) <= 5)) || at(first) < 3;
        return isOn ? Math.sqrt(Math.abs(Math.min(at(kernel), at(first, 0, 1), 6))) : 0;
      });
      await expectAllRight(own, { kernel, v0 });
    },
  );
});

function builtIn(name, text) {
  const { operation, families } = findKernel(name);
  const problem = parseProblem(operation, text);
  return { family: families[0], problem, expectation: expectationOf(operation, problem) };
}

async function outputOf(plan, { workload }, name) {
  const loaded = await oclgrind.load(plan, workload.fills);
  await loaded.run();
  const values = await loaded.read(name);
  await loaded.release();
  return values;
}

test('every grouping of Canny gives the bits that no fusion gives, borders included', {
  timeout,
}, async () => {
  const { family, problem, expectation } = builtIn('pipeline/fused', 'canny,width=21,height=18');
  const unfused = await outputOf(expectation.workload.reference.plan, expectation, 'edges');
  expect(unfused.filter((value) => value > 0).length).toBeGreaterThan(40);
  const groupings = family.space(problem).parameters.find(({ name }) => name === 'GROUPING').values;
  for (const [index, GROUPING] of groupings.entries()) {
    const knobs = { GROUPING, GROUP_X: 2, GROUP_Y: 2, STAGE: index % 2 === 1, VECTOR: [4, 8, 2][index % 3] };
    const plan = family.plan(problem, { ...family.defaultConfig(problem), ...knobs });
    expect(await outputOf(plan, expectation, 'edges'), GROUPING).toEqual(unfused);
  }
  expect(oclgrind.takeReports()).toBe('');
});

describe('hexagons', () => {
  const { family, problem, expectation } = builtIn('stencil/hexagonal', 'heat-2d,width=40,height=17,steps=7');
  const config = {
    ...family.defaultConfig(problem),
    TILE_T: 4,
    TILE_X: 32,
    TILE_Y: 1,
    GROUP_X: 2,
    GROUP_Y: 2,
  };

  test.each([false, true])(
    "give the plain loop's bits in either order within a launch, STAGE=%s",
    { timeout },
    async (STAGE) => {
      const plain = await outputOf(expectation.workload.reference.plan, expectation, 'output');
      const plan = family.plan(problem, { ...config, STAGE });
      const [program] = plan.programs;
      const source = program.source.replace('get_group_id(0)', '(get_num_groups(0) - 1 - get_group_id(0))');
      expect(source).not.toBe(program.source);
      for (const each of [plan, { ...plan, programs: [{ ...program, source }] }])
        expect(await outputOf(each, expectation, 'output')).toEqual(plain);
      expect(oclgrind.takeReports()).toBe('');
    },
  );

  test('fail when their last launch is lost', { timeout }, async () => {
    const plan = family.plan(problem, config);
    expect(await faultsOf(oclgrind, { ...plan, steps: plan.steps.slice(0, -1) }, expectation)).toHaveLength(
      1,
    );
  });
});
