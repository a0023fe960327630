import { deviceScope, genericDevice } from '@tunefarm/plan';
import { evaluate, parseExpression } from '@tunefarm/space';
import { describe, expect, test } from 'vitest';
import { pipeline } from '../index.ts';
import { kernelTime, paddedTile, scheduleOf } from './cost-model.ts';
import { publishedMachine, transactionsOf } from './published.ts';
import { localBytes, localBytesText } from './tiles.ts';

const [family] = pipeline.families;
const gpu = (model) => ({
  ...genericDevice,
  name: `GeForce GTX ${model}`,
  clockMHz: 1000,
  localMemSize: 48 * 1024,
});
const blur = pipeline.completeProblem({ width: 4096, height: 4096 });

describe('the fused blur of radius 7 with (16, 16, 2, 4) on 4096²', () => {
  const padded = [
    [7, 7],
    [0, 7],
  ].map((halo) => paddedTile([64, 32], [16, 16], halo));
  const group = { items: 256, points: 2048, localBytes: 4 * (padded[0] + padded[1]) };

  test('has the worked tiles', () => {
    expect([padded, group.localBytes]).toEqual([[3840, 3072], 27_648]);
  });

  test.each([
    [590, 1, 0.167, 512, 0],
    [780, 1, 0.125, 682, 1],
    [750, 2, 0.25, 1024, 0],
  ])('has the worked schedule on a GTX %i', (model, resident, occupancy, rounds, remainder) => {
    const schedule = scheduleOf(publishedMachine(gpu(model)), group, 4096 ** 2);
    expect(schedule).toEqual({ resident, occupancy: expect.closeTo(occupancy, 3), rounds, remainder });
  });

  test('is the preset "paper", and is predicted to beat no fusion on each of them with no probe', () => {
    const { paper } = family.presets(blur);
    expect(paper).toMatchObject({
      GROUPING: 'aa',
      STAGE: true,
      GROUP_X: 16,
      GROUP_Y: 16,
      TILE_X: 64,
      TILE_Y: 32,
    });
    for (const device of [590, 780, 750].map(gpu)) {
      expect(family.model.probes(blur, device).plans).toEqual({});
      const predict = family.model.predictor(blur, device, {});
      expect(predict(paper)).toBeLessThan(predict(family.defaultConfig(blur)));
    }
  });
});

test("a kernel's time is the sum of its list, over the busiest unit's groups", () => {
  const machine = publishedMachine(gpu(590));
  const works = [
    { kind: 'global', count: 1000, transactions: 4 },
    { kind: 'arithmetic', count: 3200 },
  ];
  const nanoseconds = (occupancy) =>
    1e9 * (kernelTime(machine, { resident: 2, occupancy, rounds: 4, remainder: 2 }, works) - machine.launch);
  const access = 600 + (4 * 1000 * 4) / (164 * 32);
  expect(nanoseconds(0.5)).toBeCloseTo(10 * (access + 100), 6);
  // Under 24 resident warps, the operations' latency shows.
  expect(nanoseconds(0.25)).toBeCloseTo(10 * (access + 100 + 24), 6);
});

test('transactions come from the table', () => {
  expect(transactionsOf([3, 0], 8)).toEqual({ load: 5.72, store: 8, local: 2 });
  expect(transactionsOf([0, 3], 256)).toEqual({ load: 4, store: 4, local: 1 });
  expect(transactionsOf([1, 1], 2)).toEqual({ load: 4.79, store: 8, local: 1 });
  expect(publishedMachine(gpu('750 Ti'))).toBeUndefined();
});

test('the constraints count the local memory that kernels declare', () => {
  const canny = pipeline.presets.canny;
  for (const VECTOR of [1, 2, 4, 16]) {
    const config = {
      ...family.defaultConfig(canny),
      GROUPING: 'aaaaaaaa',
      STAGE: true,
      TILE_X: 32,
      GROUP_X: 2,
      VECTOR,
    };
    const lengths = family.plan(canny, config).programs[0].source.matchAll(/__local float \w+\[(\d+)\]/g);
    const declared = [...lengths].reduce((sum, [, length]) => sum + 4 * Number(length), 0);
    const halos = [
      [7, 7],
      [4, 7],
      [4, 4],
      [1, 4],
      [1, 4],
      [1, 1],
      [1, 1],
      [1, 1],
    ];
    expect([
      localBytes([32, 16], halos, VECTOR),
      evaluate(parseExpression(localBytesText(halos)), config),
    ]).toEqual([declared, declared]);
    const { text } = family
      .space(canny)
      .constraints.find(({ name }) => name === 'aaaaaaaa fits local memory');
    const fits = (localMemSize) =>
      evaluate(parseExpression(text), {
        ...config,
        ...deviceScope({ ...genericDevice, localMemSize, localMemDedicated: false }),
      });
    expect([fits(declared), fits(declared - 1)]).toEqual([true, false]);
  }
});

test('predictions follow the probes', () => {
  const probeMs = { bandwidth: 5, localMemory: 1, arithmetic: 1, barrier: 0.1, launch: 0.5 };
  const predict = (changes) =>
    family.model.predictor(blur, genericDevice, { ...probeMs, ...changes })(family.presets(blur).paper);
  expect(Object.keys(family.model.probes(blur, genericDevice).plans)).toEqual(Object.keys(probeMs));
  for (const [name, ms] of Object.entries(probeMs))
    expect(predict({ [name]: 2 * ms }), name).toBeGreaterThan(predict({}));
});
