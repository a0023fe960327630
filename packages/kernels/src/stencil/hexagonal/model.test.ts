import { deviceScope, genericDevice, planSchema } from '@tunefarm/plan';
import { buildSpace } from '@tunefarm/space';
import { describe, expect, test } from 'vitest';
import { parseProblem } from '../../operations/parse-problem.ts';
import { stencil } from '../index.ts';
import { builtInReader } from '../problem.ts';
import { publishedIterations, publishedMachine } from './published.ts';
import { computeFloor, leastTime, mostResident, termsOf, timeWith } from './time-model.ts';

const family = stencil.families.find(({ name }) => name === 'stencil/hexagonal');
const gpu = (name) => ({ ...genericDevice, name, localMemSize: 48 * 1024 });
const [gtx980, titanX] = [gpu('NVIDIA GeForce GTX 980'), gpu('GeForce GTX TITAN X')];
const problemOf = (text) => parseProblem(stencil, text);
const machineOf = (device, text) => publishedMachine(device.name, builtInReader.problem(problemOf(text)));
const hexagon = (rows, ...sides) => ({ rows, sides, slopes: sides.map(() => 1) });

/** The paper's tiles: staged, for a full group of scalar items. */
function paperTiles(problem) {
  const { parameters, constraints } = family.space(problem);
  const fixed = { STAGE: true, VECTOR: 1, UNROLL: 1, GROUP_X: 32, GROUP_Y: 4 };
  const narrowed = parameters.map(({ name, values }) => ({
    name,
    values: name in fixed ? [fixed[name]] : values,
  }));
  const space = buildSpace({ parameters: narrowed, constraints }, deviceScope(gtx980));
  return Array.from({ length: space.size }, (_, rank) => space.configOf(space.pointAt(rank)));
}

describe('Jacobi on 4096² for 1024 steps, in tiles of (8, 8, 64) on a GTX 980', () => {
  const machine = machineOf(gtx980, 'jacobi-2d');
  const terms = termsOf(machine, hexagon(8, 64, 8), [4096, 4096], 1024);

  test('has the worked terms', () => {
    expect(terms).toMatchObject({ wavefronts: 256, hexagons: 171, chunks: 65, tileWords: 2482 });
    expect(terms.transfer * 1e8).toBeCloseTo(9.2032, 4);
    expect(terms.compute * 1e6).toBeCloseTo(1.49797, 5);
    expect(mostResident(machine, terms)).toBe(9);
  });

  test.each([
    [1, 0.29127],
    [2, 0.29949],
    [9, 0.44896],
  ])('with %i resident groups takes %f s', (resident, seconds) => {
    expect(timeWith(machine, terms, resident)).toBeCloseTo(seconds, 5);
  });

  test('is predicted with the best number of resident groups, and no probe', () => {
    const problem = problemOf('jacobi-2d,width=4096,height=4096,steps=1024');
    expect(leastTime(machine, terms)).toBeCloseTo(0.29127, 5);
    expect(family.model.probes(problem, gtx980).plans).toEqual({});
    expect(family.model.predictor(problem, gtx980, {})(family.presets(problem).paper)).toBeCloseTo(291.27, 2);
  });
});

test('1D and 3D follow their own formulas', () => {
  const machine = {
    units: 2,
    lanes: 4,
    localWords: 1e6,
    mostResident: 32,
    word: 1,
    barrier: 10,
    launch: 1000,
    iteration: 100,
  };
  const line = termsOf(machine, hexagon(4, 8), [100], 8);
  expect(line).toEqual({
    wavefronts: 4,
    hexagons: 5,
    chunks: undefined,
    tileWords: 24,
    transfer: 52,
    compute: 1040,
  });
  expect(timeWith(machine, line, 2)).toBe(4 * (1000 + (52 + 1040 + 1040) * 2));
  const cube = termsOf(machine, hexagon(2, 8, 4, 3), [10, 10, 10], 2);
  expect(cube).toEqual({
    wavefronts: 2,
    hexagons: 2,
    chunks: 5,
    tileWords: 2 * 6 * 7 * 11,
    transfer: 468,
    compute: 4820,
  });
  expect(timeWith(machine, cube, 1)).toBe(2 * (1000 + (468 + 4820) * 5));
});

test('the gradient on 8192² for 8192 steps has a floor of 16.35 s, which no prediction is under, and a shortlist of under 200 tiles', () => {
  const text = 'gradient-2d,width=8192,height=8192,steps=8192';
  expect(computeFloor(machineOf(gtx980, text), 8192 ** 3)).toBeCloseTo(16.35, 2);
  const problem = problemOf(text);
  const times = paperTiles(problem).map(family.model.predictor(problem, gtx980, {}));
  const least = Math.min(...times);
  expect(least / 1e3).toBeCloseTo(16.35, 2);
  expect(times.filter((ms) => ms <= 1.1 * least).length).toBeLessThan(200);
});

test("the paper's 10 and 12 sizes make 80 and 48 experiments, or 108,800 points, and each has a prediction", () => {
  const sizes = {
    '2d': [4096, 8192].flatMap((side) =>
      [1024, 2048, 4096, 8192, 16384].map((steps) => `width=${side},height=${side},steps=${steps}`),
    ),
    '3d': [384, 512, 640].flatMap((side) =>
      [128, 256, 384, 512, 640]
        .filter((steps) => steps <= side)
        .map((steps) => `width=${side},height=${side},depth=${side},steps=${steps}`),
    ),
  };
  const experiments = { '2d': 0, '3d': 0 };
  for (const name of Object.keys(publishedIterations)) {
    for (const size of sizes[name.slice(-2)]) {
      const problem = problemOf(`${name},${size}`);
      for (const device of [gtx980, titanX]) {
        expect(family.model.predictor(problem, device, {})(family.presets(problem).paper)).toBeGreaterThan(
          100,
        );
        experiments[name.slice(-2)]++;
      }
    }
  }
  expect([sizes['2d'].length, sizes['3d'].length, experiments]).toEqual([10, 12, { '2d': 80, '3d': 48 }]);
  expect((experiments['2d'] + experiments['3d']) * 85 * 10).toBe(108_800);
});

test('published figures go by the exact name, and stretch to other stencils', () => {
  expect(machineOf(titanX, 'laplacian-3d')).toMatchObject({ units: 24, iteration: 144 / 1e9 });
  expect(machineOf(gtx980, 'gradient-3d').iteration * 1e9).toBeCloseTo((155 * 6) / 7, 6);
  for (const name of ['GeForce GTX 980 Ti', 'GeForce GTX 980M', 'TITAN X (Pascal)'])
    expect(machineOf(gpu(name), 'jacobi-2d')).toBeUndefined();
});

test.each(['jacobi-1d', 'poisson-2d', 'heat-3d'])('the probes for %s do not depend on its sizes', (name) => {
  for (const device of [genericDevice, { ...genericDevice, type: 'cpu', nativeVectorWidth: 8 }]) {
    const probes = family.model.probes(problemOf(name), device);
    expect(family.model.probes(problemOf(`${name},width=7,steps=999`), device)).toEqual(probes);
    for (const plan of Object.values(probes.plans)) planSchema.parse(plan);
  }
});

test('predictions follow the probes', () => {
  const problem = problemOf('jacobi-2d,steps=64');
  const probeMs = { bandwidth: 5, barrier: 0.1, launch: 0.5, iteration1: 2, iteration2: 3 };
  const predict = (changes) =>
    family.model.predictor(problem, genericDevice, { ...probeMs, ...changes })(family.defaultConfig(problem));
  expect(Object.keys(family.model.probes(problem, genericDevice).plans)).toEqual(Object.keys(probeMs));
  for (const [name, ms] of Object.entries(probeMs))
    expect(predict({ [name]: 2 * ms }), name).toBeGreaterThan(predict({}));
});
