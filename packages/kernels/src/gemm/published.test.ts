// The generators against figures from the sources of their methods.
import { byteSize } from '@tunefarm/plan';
import { expect, test } from 'vitest';
import { count, mainLoop, planOf } from '../tile/dense.test-support.ts';
import { panelIndex } from '../tile/packing.ts';
import { gemm } from './index.ts';

test.each([
  [128, 0.197e6, 4.19e6, 21.3],
  [2048, 50.3e6, 17.2e9, 341],
])('a product of side %i has the published bytes, FLOPs and intensity', (n, bytes, flops, intensity) => {
  const rounded = (value) => Number(value.toPrecision(3));
  const size = planOf('gemm/tiled', `m=${n},n=${n},k=${n}`).buffers.reduce(
    (sum, each) => sum + byteSize(each),
    0,
  );
  const work = gemm.flops({ m: n, n, k: n });
  expect([size, work, work / size].map(rounded)).toEqual([bytes, flops, intensity]);
});

test('the Adreno kernel takes 12 vector loads for 256 FLOPs, with b as an image of n/4 by k texels', () => {
  const plan = planOf('gemm/tiled', 'm=512,n=256,k=128', 'adreno');
  const loop = mainLoop(plan);
  expect([count(loop, /vload4\(/g), count(loop, /read_imagef\(/g), count(loop, /\ba\[/g)]).toEqual([8, 4, 0]);
  expect(count(loop, /sum\w+ \+= /g) * 4 * 2).toBe(256);
  expect(plan.images).toMatchObject([{ channels: 4, size: [256 / 4, 128] }]);
  expect(plan.steps.at(-1).global).toEqual([256 / 4, 512 / 8, 1]);
  expect(plan.programs[0].source).not.toContain('__local');
});

test('the double-buffered kernel has 8 KB, 64 sums, 512 FMAs, 64 bytes of loads and one barrier to a pass', () => {
  const plan = planOf('gemm/tiled', 'm=256,n=256,k=256,batch=36', 'double-buffered', { PAD_LOCAL: false });
  const [{ source }] = plan.programs;
  const locals = [...source.matchAll(/__local float(\d*) \w+\[(\d+)\]/g)];
  expect(locals.reduce((sum, [, width, length]) => sum + 4 * (width || 1) * length, 0)).toBe(8192);
  expect(new Set(source.match(/sum\d+_\d+/g)).size * 4).toBe(64);
  const loop = mainLoop(plan, 'first');
  expect(count(loop, /sum\w+ \+= /g) * 4).toBe(512);
  expect(4 * count(loop, /rowNext\d+ = k </g) + 16 * count(loop, /columnNext\d+ = k </g)).toBe(64);
  expect(count(loop, /barrier\(/g)).toBe(1);
  expect(plan.steps[0].local).toEqual([8, 8, 1]);
});

test('folding moves the images that share a b into the rows, where they leave fewer spare', () => {
  const groups = (FOLD) => {
    const { global, local } = planOf('gemm/tiled', 'm=49,n=64,k=64,batch=64,shareB=32', 'boda', { FOLD })
      .steps[0];
    return global.map((size, axis) => size / local[axis]);
  };
  expect([groups(1), groups(32)]).toEqual([
    [1, 1, 64],
    [1, 25, 2],
  ]);
});

test('Morton order is a bijection, in tiles of 2×4', () => {
  const side = { name: 'row', extent: 6, items: 1, values: 2, width: 1 };
  const row = (r) =>
    Array.from({ length: 8 }, (_, k) => panelIndex(side, 8, 4, { panel: r >> 1, offset: r % 2 }, k));
  expect(row(0)).toEqual([0, 1, 2, 3, 8, 9, 10, 11]);
  expect(row(1)).toEqual([4, 5, 6, 7, 12, 13, 14, 15]);
  expect([0, 1, 2, 3, 4, 5].flatMap(row).sort((a, b) => a - b)).toEqual([...Array(48).keys()]);
});

test('the Mali kernel takes four vectors for four dots, in groups that cover 8×32 outputs', () => {
  const plan = planOf('gemm/morton', 'm=64,n=64,k=64', 'mali');
  const loop = mainLoop(plan);
  expect([count(loop, /vload4\(/g), count(loop, /dot\(/g)]).toEqual([4, 4]);
  expect(plan.steps.at(-1)).toMatchObject({ local: [16, 4, 1], global: [32, 32, 1] });
});
