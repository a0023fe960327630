import { workspaceBytes } from '@tunefarm/plan';
import { expect, test } from 'vitest';
import { readBackward } from '../../conv2d/backward.ts';
import { presets } from '../../conv2d/presets.ts';
import { localBytesOf, planned } from '../../winograd/plans.test-support.ts';
import { repeat } from '../../writer/code.ts';
import { choosePair, savingOf, statesOf, unitKernels } from './pairs.ts';
import { cutIntoSegments, groupCounts, planSegments, targetSegments } from './segments.ts';

/** Each segment as the kernel works it out. */
function rectanglesOf(outputHeight, kernels) {
  return kernels.flatMap(({ share, shape, bands, columns }) =>
    repeat(bands * columns, (index) => {
      const [band, left] = [Math.floor(index / columns), share.first + (index % columns) * shape.width];
      const height = band === bands - 1 ? outputHeight - band * shape.height : shape.height;
      const width = Math.min(shape.width, share.first + share.width - left);
      return { top: band * shape.height, left, height, width, units: (height * width) / share.taps, share };
    }),
  );
}

test('there are 13 kernels, and none saves more than (α + 1)² / 4α', () => {
  expect(unitKernels).toHaveLength(13);
  for (const kernel of unitKernels) {
    expect(savingOf(kernel)).toBeLessThanOrEqual((statesOf(kernel) + 1) ** 2 / (4 * statesOf(kernel)));
  }
  const savings = Object.fromEntries(
    unitKernels.map((kernel) => [`${kernel.tile},${kernel.taps}`, savingOf(kernel)]),
  );
  expect(savings).toMatchObject({ '3,2': 1.5, '3,6': 2.25, '5,12': 3.75, '9,8': 4.5 });
});

test('a width of 16 under 3 taps is 12 columns of F(3,6) and 4 of F(3,2)', () => {
  expect(choosePair(3, 16, 16)).toEqual([
    { tile: 3, taps: 6, first: 0, width: 12 },
    { tile: 3, taps: 2, first: 12, width: 4 },
  ]);
});

test('a shape of 9×12 cuts 28×28 into six segments of 8 states and three of 4', () => {
  const segments = rectanglesOf(28, cutIntoSegments(28, choosePair(3, 28, 16), { height: 9, width: 12 }));
  expect(segments.map(({ share }) => statesOf(share))).toEqual([8, 8, 8, 8, 8, 8, 4, 4, 4]);
  expect(segments[0].units).toBe(18);
});

test('segments cover the gradient once, in whole units, whatever the shape', () => {
  const faults = [];
  for (const [side, pad] of [
    [1, 0],
    [2, 0],
    [3, 1],
    [4, 3],
    [5, 2],
    [6, 0],
    [7, 3],
    [9, 4],
    [11, 5],
  ]) {
    for (const [height, width] of [
      [1, 1],
      [2, 5],
      [7, 13],
      [28, 28],
      [9, 47],
    ]) {
      const sizes = { filterHeight: side, filterWidth: side, pad };
      const [inputHeight, inputWidth] = [height, width].map((size) => size + side - 1 - 2 * pad);
      if (inputHeight < 1 || inputWidth < 1) continue;
      const shape = readBackward({ ...sizes, height: inputHeight, width: inputWidth });
      for (const [states, wanted] of [4, 8, 16].flatMap((states) =>
        [1, 2, 4, 8, 24, 64].map((wanted) => [states, wanted]),
      )) {
        const covered = new Uint8Array(height * width);
        const rectangles = rectanglesOf(
          height,
          planSegments(shape, choosePair(side, width, states), wanted).kernels,
        );
        for (const { top, left, ...size } of rectangles) {
          for (let index = 0; index < size.height * size.width; index++) {
            covered[(top + Math.floor(index / size.width)) * width + left + (index % size.width)]++;
          }
        }
        const isWhole = rectangles.every((each) => each.width > 0 && each.width % each.share.taps === 0);
        if (!isWhole || covered.some((count) => count !== 1))
          faults.push({ side, height, width, states, wanted });
      }
    }
  }
  expect(faults).toEqual([]);
});

test('Z segments need Z - 1 results of workspace, and one needs none, even with two kernels', () => {
  const bytes = 4 * 512 * 512 * 9;
  const { plan } = planned('winrs', 'vgg16-conv4-2', { STATES: 8, SEGMENTS: 8 });
  const segments = plan.steps.slice(0, 2).reduce((sum, { global }) => sum + global[2] / 3, 0);
  expect([segments, workspaceBytes(plan)]).toEqual([5, 4 * bytes]);
  const whole = planned('winrs', 'vgg16-conv4-2', { STATES: 8, SEGMENTS: 1 }).plan;
  expect([whole.steps.length, workspaceBytes(whole)]).toEqual([2, 0]);
});

test("VGG-16's second layer has 12,544 groups forward and 8 backward, so it gets the most segments", () => {
  const shape = readBackward({ ...presets['vgg16-conv1-2'], batch: 32 });
  expect(groupCounts(shape)).toMatchObject({ forward: 12_544, backwardFilter: 8 });
  expect(targetSegments(shape)).toBe(64);
  expect(targetSegments(readBackward(presets['vgg16-conv5-1']))).toBe(1);
});

test.each([3, 5, 9])('skipping the padding saves pad × (pad + 1) of the rows under %i taps', (side) => {
  const pad = side >> 1;
  const { source } = planned('winrs', `vgg16-conv4-2,filterHeight=${side},filterWidth=${side},pad=${pad}`, {
    SEGMENTS: 1,
  });
  const [top, bottom] = ['top', 'bottom'].map(
    (name) => new RegExp(`const int ${name} = (.*);`).exec(source)[1],
  );
  const rowsFor = new Function('r', 'band', 'min', 'max', `return (${bottom}) - (${top});`);
  const rows = repeat(side, (r) => rowsFor(r, 0, Math.min, Math.max)).reduce((a, b) => a + b);
  expect(side * 28 - rows).toBe(pad * (pad + 1));
});

test('two buffers of 64×32 at 16 states take 96 KiB, and half as much as halves', () => {
  const bytesWith = (HALF_STAGE) =>
    localBytesOf(
      planned('winrs', 'wino5-27x96x256-b5,storage=half', { STATES: 16, BUFFERS: 2, HALF_STAGE }, 'paper')
        .source,
    );
  expect([false, true].map(bytesWith)).toEqual([98_304, 49_152]);
});
