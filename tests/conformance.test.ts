// The part of the conformance suite that runs kernels.
import { operations, parseProblem } from '@tunefarm/kernels';
import { formatValues, genericDevice } from '@tunefarm/plan';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { cases } from './conformance/cases.ts';
import {
  acceptedBy,
  createPicker,
  expectationOf,
  faultsOf,
  inTurn,
  isHunt,
  presetsOf,
  seed,
} from './conformance/checks.ts';
import { wideCpu } from './conformance/devices.ts';
import { openOclgrind } from './conformance/oclgrind.ts';
import { buildEntry } from './support/built.ts';
import { openPlanDevice } from './support/plan-device.ts';
import { admits, spaceOf } from './support/spaces.ts';

// For a longer hunt: CONFORMANCE_CONFIGS=50 CONFORMANCE_SEED=2 npx vitest run tests/conformance.test.ts
const configsPerShape = Number(process.env.CONFORMANCE_CONFIGS ?? 1);
const timeout = 60_000 + 20_000 * configsPerShape;
const simulatedPicks = 4;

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
  const { shapes, simulatedShapes } = cases[operation.name];

  test.each(inTurn(shapes, 0))('the reference plan and the host samples are right for %s', async (shape) => {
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
    const accepted = (list) => acceptedBy(operation, family, list);
    const turn = operation.families.indexOf(family);
    const pickForPocl = createPicker(seed);
    const pickForOclgrind = createPicker(seed + 1000);

    // PoCL takes a second or more to compile a variant, so Oclgrind does most of the work.
    test.each(inTurn(accepted(shapes), turn))('is right on PoCL for %s', { timeout }, async (shape) => {
      const problem = parseProblem(operation, shape);
      const expectation = expectationOf(operation, problem, family);
      const space = spaceOf(family, problem, pocl.info);
      for (let count = 0; count < configsPerShape; count++) {
        const config = pickForPocl(space);
        const faults = await faultsOf(pocl, family.plan(problem, config), expectation);
        expect(faults, formatValues(config)).toEqual([]);
      }
    });

    async function expectClean(problem, configs) {
      const expectation = expectationOf(operation, problem, family);
      for (const config of configs) {
        const faults = await faultsOf(oclgrind, family.plan(problem, config), expectation);
        expect(oclgrind.takeReports(), formatValues(config)).toBe('');
        expect(faults, formatValues(config)).toEqual([]);
      }
    }

    const simulated = accepted(simulatedShapes);
    const simulatedGpu = () => ({ ...genericDevice, fp16: oclgrind.info.fp16 });

    test.each(simulated)('has no race or stray access for %s', { timeout }, async (shape) => {
      const problem = parseProblem(operation, shape);
      const space = spaceOf(family, problem, simulatedGpu());
      const count = configsPerShape * Math.ceil(simulatedPicks / simulated.length);
      await expectClean(
        problem,
        Array.from({ length: count }, () => pickForOclgrind(space)),
      );
    });

    test('is right with its default and with each preset', { timeout }, async () => {
      const problems = simulated.map((shape) => parseProblem(operation, shape));
      await expectClean(problems[0], [family.defaultConfig(problems[0])]);
      for (const [index, [name]] of presetsOf(family, problems[0]).entries()) {
        // The presets take turns through the shapes, and pass over those that are too small for them.
        const runs = problems
          .map((_, offset) => problems[(index + 1 + offset) % problems.length])
          .map((problem) => [problem, new Map(presetsOf(family, problem)).get(name)])
          .filter(([problem, config]) =>
            [simulatedGpu(), wideCpu].some((device) => config && admits(family, problem, config, device)),
          );
        for (const [problem, config] of isHunt ? runs : runs.slice(0, 1))
          await expectClean(problem, [config]);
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
