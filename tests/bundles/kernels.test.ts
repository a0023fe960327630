// The guarded plans and coalesced tiling, on real drivers.
import { lookup } from '@tunefarm/bundle';
import { operations, specOperation } from '@tunefarm/kernels';
import { genericDevice } from '@tunefarm/plan';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { expectationOf, faultsOf } from '../conformance/checks.ts';
import { openOclgrind } from '../conformance/oclgrind.ts';
import { buildEntry } from '../support/built.ts';
import { openPlanDevice } from '../support/plan-device.ts';
import { bundleOf, specKernel } from './fixtures.ts';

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

const untuned = {
  gemm: [
    { m: 1, n: 1, k: 1 },
    { m: 7, n: 19, k: 5, batch: 2 },
    { m: 33, n: 9, k: 3, transA: true },
    { m: 5, n: 67, k: 4, transA: true, transB: true, batch: 2 },
  ],
  conv2d: [
    { batch: 1, channels: 2, height: 5, width: 4, filters: 3 },
    {
      batch: 11,
      channels: 2,
      height: 7,
      width: 6,
      filters: 5,
      filterHeight: 4,
      filterWidth: 2,
      stride: 2,
      pad: 3,
    },
  ],
};

test.each(operations.filter(({ guarded }) => guarded))(
  'the guarded $name is right on awkward sizes, from one program',
  async (operation) => {
    const bundle = bundleOf([{ kernel: { name: operation.name, spec: null } }]);
    const programs = new Set();
    for (const given of untuned[operation.name]) {
      const { plan, size, problem } = lookup(bundle, genericDevice, operation.name, given);
      expect(size).toBe('guarded');
      programs.add(JSON.stringify(plan.programs));
      for (const device of [pocl, oclgrind])
        expect(await faultsOf(device, plan, expectationOf(operation, problem))).toEqual([]);
      expect(oclgrind.takeReports()).toBe('');
    }
    expect(programs.size).toBe(1);
  },
);

describe('coalesced tiling', () => {
  const tiled = (source, keys = {}) =>
    specKernel(
      {
        problem: { w: 12, h: 6 },
        tiling: 'coalesced',
        parameters: {},
        launch: { global: ['w', 'h'], local: [4, 2] },
        arguments: [
          { name: 'out', type: 'float', size: 'w * h', fill: 0, output: true },
          { name: 'count', type: 'int', value: 7 },
        ],
        reference: { config: {} },
        ...keys,
      },
      source,
    );

  async function outputOf(device, plan, fills) {
    const loaded = await device.load(plan, fills);
    await loaded.run();
    const output = [...(await loaded.read('out'))];
    await loaded.release();
    return output;
  }

  const source = `#define COLUMN get_global_id(0)
static float twice(float value) { return 2 * value; } // no barrier() here
__kernel void other(__global float *out) { barrier(CLK_LOCAL_MEM_FENCE); out[get_global_id(0)] = 0; }
__attribute__((reqd_work_group_size(4, 2, 1)))
__kernel void k(__global float *out, // the result {
                int count) {
  const int x = COLUMN, y = get_global_id(1);
  out += y * get_global_size(0) + x;
  count += x;
  if (x % 5 == 1) return;
  *out += twice(count) + 100 * get_group_id(0) + 1000 * get_local_id(1) + 10000 * get_num_groups(1) + 100000 * __LINE__;
}
__kernel void later(__global float *out) { out[get_global_id(0)] = 0; }`;

  test('each point is visited once, and returns, changed arguments, ids and line numbers keep their meaning', async () => {
    const operation = specOperation(tiled(source).spec);
    const problem = operation.completeProblem({});
    const { fills, reference } = operation.workload(problem);
    const expected = Array.from({ length: 72 }, (_, at) => {
      const [x, y] = [at % 12, Math.floor(at / 12)];
      return x % 5 === 1 ? 0 : 2 * (7 + x) + 100 * (x >> 2) + 1000 * (y % 2) + 30_000 + 1_100_000;
    });
    expect(reference.plan.programs[0].source).not.toContain('tf_');
    expect(await outputOf(oclgrind, reference.plan, fills)).toEqual(expected);
    const plans = [
      [1, 1],
      [2, 2],
      [32, 4],
    ].map(([TILE_X, TILE_Y]) => operation.families[0].plan(problem, { TILE_X, TILE_Y }));
    expect(plans.map(({ steps }) => steps[0].global)).toEqual([
      [12, 6],
      [8, 4],
      [4, 2],
    ]);
    expect(new Set(plans.map(({ programs }) => JSON.stringify(programs))).size).toBe(1);
    for (const plan of plans)
      for (const device of [pocl, oclgrind]) expect(await outputOf(device, plan, fills)).toEqual(expected);
    expect(oclgrind.takeReports()).toBe('');
  });

  test("a 1D kernel gets TILE_X alone, and a spec's own values stand", async () => {
    const plain = '__kernel void k(__global float *out, int count) { out[get_global_id(0)] += count--; }';
    const operation = specOperation(
      tiled(plain, { launch: { global: ['w * h'] }, parameters: { TILE_X: [5] } }).spec,
    );
    const [family] = operation.families;
    const problem = operation.completeProblem({});
    expect(family.space(problem).parameters).toEqual([{ name: 'TILE_X', values: [5] }]);
    const output = await outputOf(
      oclgrind,
      family.plan(problem, { TILE_X: 5 }),
      operation.workload(problem).fills,
    );
    expect(output).toEqual(Array(72).fill(7));
  });

  const head = '__kernel void k(__global float *out, int count)';
  test.each([
    [
      `${head} { barrier(CLK_GLOBAL_MEM_FENCE); }`,
      /k.json:1:\d+: "k" cannot be tiled: it calls barrier\(\)\. With tiling, the items of a group/,
    ],
    [
      `#define SYNC barrier(0)\nvoid wait(void) { SYNC; }\n${head} { wait(); }`,
      /calls barrier\(\) in wait\(\)/,
    ],
    [`${head} { __local float shared[4]; }`, /uses local memory/],
    [
      `#define X get_global_id(0)\nint column(void) { return X; }\n${head} { out[X] = column(); }`,
      /column\(\) calls get_global_id\(\)/,
    ],
    [`#define HEAD ${head}\nHEAD { }`, /macros or #if hide/],
  ])('%j is refused, with the reason', (text, message) => {
    expect(() => tiled(text)).toThrow(message);
  });

  test('a 3D launch and a tile of 0 are refused', () => {
    expect(() => tiled(`${head} { }`, { launch: { global: ['w', 'h', 1] } })).toThrow(
      /1 or 2 dimensions, but "k" has 3/,
    );
    expect(() => tiled(`${head} { }`, { parameters: { TILE_X: [0, 1.5] } })).toThrow(
      /TILE_X must be whole numbers from 1/,
    );
  });
});
