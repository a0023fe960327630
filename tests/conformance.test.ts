import { operations, parseProblem } from '@tunefarm/kernels';
import { formatValues, genericDevice, launchesOf, planSchema } from '@tunefarm/plan';
import { hashJson } from '@tunefarm/plan/hash';
import { neighbours } from '@tunefarm/space';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { cases } from './conformance/cases.ts';
import { createPicker, expectationOf, faultsOf, spaceOf } from './conformance/checks.ts';
import { openOclgrind } from './conformance/oclgrind.ts';
import { buildEntry } from './support/built.ts';
import { openPlanDevice } from './support/plan-device.ts';

// For a longer hunt: CONFORMANCE_CONFIGS=50 CONFORMANCE_SEED=2 npx vitest run tests/conformance.test.ts
const configsPerShape = Number(process.env.CONFORMANCE_CONFIGS ?? 1);
// PoCL takes a second or more to compile a variant, so Oclgrind does most of the work unless this is a hunt.
const onPocl = (shapes) => (process.env.CONFORMANCE_CONFIGS ? shapes : shapes.slice(0, 2));
const seed = Number(process.env.CONFORMANCE_SEED ?? 1);
const timeout = 60_000 + 20_000 * configsPerShape;

// The smallest group is a Mali T628's, and the smallest local memory a PowerVR GE8320's.
const phone = {
  ...genericDevice,
  name: 'small phone',
  maxWorkGroupSize: 256,
  maxWorkItemSizeX: 256,
  maxWorkItemSizeY: 256,
  localMemSize: 4096,
  nativeVectorWidth: 4,
};

let entry;
let pocl;
let oclgrind;

beforeAll(async () => {
  entry = await buildEntry('runner');
  const runner = { command: process.execPath, args: [entry.path] };
  pocl = await openPlanDevice(runner);
  oclgrind = await openOclgrind(runner, genericDevice);
});

afterAll(async () => {
  await pocl?.close();
  await oclgrind?.close();
  entry?.remove();
});

describe.each(operations)('$name', (operation) => {
  const { shapes, simulatedShapes, extremeShapes } = cases[operation.name];

  test.each(onPocl(shapes))('the reference plan and the host samples are right for %s', async (shape) => {
    const expectation = expectationOf(operation, parseProblem(operation, shape));
    const { plan, samples } = expectation.workload.reference;
    expect(await faultsOf(pocl, plan, expectation)).toEqual([]);
    for (const [name, expected] of Object.entries(expectation.outputs)) {
      const { indices, values } = samples[name];
      expect(indices).toEqual(expect.arrayContaining([0, expected.length - 1]));
      expect(values).toEqual(indices.map((index) => expect.closeTo(expected[index], 10)));
    }
  });

  test.each(simulatedShapes)('the reference plan is clean under Oclgrind for %s', async (shape) => {
    const expectation = expectationOf(operation, parseProblem(operation, shape));
    expect(await faultsOf(oclgrind, expectation.workload.reference.plan, expectation)).toEqual([]);
    expect(oclgrind.takeReports()).toBe('');
  });

  describe.each(operation.families)('$name', (family) => {
    const accepted = (list) => list.filter((shape) => !family.refuses?.(parseProblem(operation, shape)));
    const pickForPocl = createPicker(seed);
    const pickForOclgrind = createPicker(seed + 1000);

    test.each(onPocl(accepted(shapes)))('is right on PoCL for %s', { timeout }, async (shape) => {
      const problem = parseProblem(operation, shape);
      const expectation = expectationOf(operation, problem, family);
      const space = spaceOf(family, problem, pocl.info);
      for (let count = 0; count < configsPerShape; count++) {
        const config = pickForPocl(space);
        const faults = await faultsOf(pocl, family.plan(problem, config), expectation);
        expect(faults, formatValues(config)).toEqual([]);
      }
    });

    test.each(accepted(simulatedShapes))('has no race or stray access for %s', { timeout }, async (shape) => {
      const problem = parseProblem(operation, shape);
      const expectation = expectationOf(operation, problem, family);
      const space = spaceOf(family, problem, { ...genericDevice, fp16: oclgrind.info.fp16 });
      const picked = Array.from({ length: 2 * configsPerShape }, () => pickForOclgrind(space));
      for (const config of [family.defaultConfig(problem), ...picked]) {
        const faults = await faultsOf(oclgrind, family.plan(problem, config), expectation);
        expect(oclgrind.takeReports(), formatValues(config)).toBe('');
        expect(faults, formatValues(config)).toEqual([]);
      }
    });

    test.each(accepted(['', ...shapes, ...extremeShapes]))('has a valid default for "%s"', (shape) => {
      const problem = parseProblem(operation, shape);
      for (const device of [genericDevice, phone, pocl.info]) {
        const space = spaceOf(family, problem, device);
        const point = space.pointOf(family.defaultConfig(problem));
        expect(point && space.contains(point), device.name).toBe(true);
      }
    });

    test.each(accepted(extremeShapes))('gives plans that differ, and that fit a phone, for %s', (shape) => {
      const problem = parseProblem(operation, shape);
      const space = spaceOf(family, problem, phone);
      const point = space.pointOf(createPicker(seed)(space));
      const plans = [point, ...neighbours(space, point)].map((at) =>
        family.plan(problem, space.configOf(at)),
      );
      expect(new Set(plans.map(hashJson)).size).toBe(plans.length);
      for (const { global, local = [] } of plans.flatMap((plan) => launchesOf(planSchema.parse(plan)))) {
        expect(local.reduce((a, b) => a * b, 1)).toBeLessThanOrEqual(phone.maxWorkGroupSize);
        expect(local.filter((size, axis) => global[axis] % size !== 0)).toEqual([]);
      }
    });
  });
});

describe('the checks catch', () => {
  const gemm = operations.find(({ name }) => name === 'gemm');
  const [tiled] = gemm.families;
  const problem = parseProblem(gemm, 'm=13,n=16,k=8');
  const expectation = expectationOf(gemm, problem);

  function damaged(from, to) {
    const plan = tiled.plan(problem, { ...tiled.defaultConfig(problem), STAGE: true, K_BLK: 4 });
    const [program] = plan.programs;
    const source = program.source.replaceAll(from, to);
    expect(source).not.toBe(program.source);
    return { ...plan, programs: [{ ...program, source }] };
  }

  test.each([
    ['a missing barrier', 'barrier(CLK_LOCAL_MEM_FENCE);', '', /Read-write data race at local memory/],
    ['a sum that two items store', '>= ownRow', '>= 0', /Write-write data race at global memory/],
    ['a read past the edge', 'min(', 'max(', /Invalid read of size \d+ at global memory/],
  ])('%s', async (_name, from, to, report) => {
    await faultsOf(oclgrind, damaged(from, to), expectation);
    expect(oclgrind.takeReports()).toMatch(report);
  });

  test('a dropped term', async () => {
    const plan = damaged(/sum0_0 \+= [^;]*;(?![\s\S]*sum0_0 \+=)/g, '');
    expect(await faultsOf(pocl, plan, expectation)).toEqual([expect.stringMatching(/^c\[0\] is/)]);
  });
});
