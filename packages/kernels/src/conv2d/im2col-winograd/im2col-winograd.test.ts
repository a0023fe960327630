import { workspaceBytes } from '@tunefarm/plan';
import { expect, test } from 'vitest';
import { localBytesOf, planned } from '../../winograd/plans.test-support.ts';
import { repeat } from '../../writer/code.ts';
import { kernelsFrom, planStrips, reusePays, stateCounts } from './strips.ts';

const widths = [2, 3, 4, 5, 6, 7, 8, 9];
const layer = (taps) => `vgg16-conv2-2,filterHeight=${taps},filterWidth=${taps},pad=${taps >> 1}`;
const paper = (taps, changes) =>
  planned('conv2d/im2col-winograd', layer(taps), { EDGES: 'padded', BANKS: 'plain', ...changes }, 'paper');

/** The loads that one task makes of each operand. */
function loadsOf(source) {
  const count = (buffer) => source.match(new RegExp(`\\b${buffer}(\\[| \\+)`, 'g')).length;
  return { images: count('images'), weights: count('weights') };
}

test('a filter width of 3 has kernels 6, 4, 2 and 1 wide', () => {
  const kernels = kernelsFrom(8, 3, false);
  expect(kernels.map(({ tile, run }) => tile * run)).toEqual([6, 4, 2, 1]);
  expect(planStrips(7, kernels).map(({ width }) => width)).toEqual([6, 1]);
  expect(planStrips(23, kernels).map(({ width }) => width)).toEqual([18, 4, 1]);
});

test('strips cover each output once, in whole tasks', () => {
  for (const taps of widths) {
    for (const kernels of stateCounts(taps).flatMap((states) =>
      [false, true].map((reuse) => kernelsFrom(states, taps, reuse)),
    )) {
      for (const outputWidth of [1, 7, 23, 56, 111]) {
        const strips = planStrips(outputWidth, kernels);
        expect(strips.flatMap(({ first, width }) => repeat(width, (index) => first + index))).toEqual(
          repeat(outputWidth, Number),
        );
        expect(strips.filter(({ width, tile, run }) => width % (tile * run) !== 0)).toEqual([]);
      }
    }
  }
});

test('reuse pays for exactly five of the kernels with 8 and 16 states', () => {
  const paying = [8, 16].flatMap((states) =>
    widths
      .filter((taps) => taps < states && reusePays(states, taps))
      .map((taps) => `${states - taps + 1},${taps}`),
  );
  expect(paying).toEqual(['4,5', '3,6', '2,7', '9,8', '8,9']);
});

test.each([
  [3, { STATES: 4, M_DIM: 8, N_DIM: 8 }, 32_768],
  [3, {}, 49_152],
  [9, {}, 32_768],
  [9, { N_DIM: 8 }, 49_152],
])(
  "the paper's block for width %i with %o takes %i bytes of local memory, and no workspace",
  (taps, changes, bytes) => {
    const { source, plan } = paper(taps, changes);
    expect(localBytesOf(source)).toBe(bytes);
    expect(plan.steps[0].local[0]).toBe(changes.N_DIM === 8 && taps === 9 ? 512 : 256);
    expect(workspaceBytes(plan)).toBe(0);
  },
);

test.each([
  [{ REUSE: false }, 10.24],
  [{ REUSE: true }, 12.19],
  [{ REUSE: false, N_DIM: 8 }, 15.06],
])('F(8,9) with %o makes %f operations for each byte that it loads', (changes, intensity) => {
  const { source, config } = paper(9, changes);
  const { images, weights } = loadsOf(source);
  const [tiles, filters] = [config.M_DIM * config.M_THR, config.N_DIM * config.N_THR];
  const bytes = 4 * (filters * weights + (tiles * images) / (config.REUSE ? 2 : 1));
  expect((2 * 16 * tiles * filters) / bytes).toBeCloseTo(intensity, 2);
});

test('F(6,3) loads 33 values for 6 outputs, where F(2×2,3×3) loads 25 for 4', () => {
  const row = loadsOf(paper(3).source);
  const square = loadsOf(planned('conv2d/winograd-fused', layer(3), {}, 'paper').source);
  expect([3 * (row.images + row.weights), square.images + square.weights]).toEqual([33, 25]);
});
