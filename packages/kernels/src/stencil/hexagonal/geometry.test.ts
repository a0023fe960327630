import { createRandom } from '@tunefarm/space';
import { expect, test } from 'vitest';
import { pitchOf, wavefrontCount, wavefrontOf } from './geometry.ts';

test('the pitch is 2·tS1 + tT − 2', () => {
  expect(pitchOf({ rows: 8, sides: [64, 8], slopes: [1, 1] })).toBe(22);
  expect(pitchOf({ rows: 2, sides: [1], slopes: [1] })).toBe(2);
});

// Each buffer holds the time of its value at each point, so a read that comes too early or too late shows.
test('each step of each point is computed once, from the right step, in any order within a launch', () => {
  const random = createRandom(1);
  const upTo = (most) => 1 + Math.floor(random() * most);
  for (let round = 0; round < 300; round++) {
    const slope = upTo(4) - 1;
    const hexagon = { rows: 2 * upTo(6), sides: [Math.max(slope, upTo(7))], slopes: [slope] };
    const [size, steps] = [upTo(60), upTo(25)];
    const times = [Array(size).fill(0), Array(size).fill(-1)];
    const faults = [];
    for (let launch = 0; launch < wavefrontCount(hexagon, steps); launch++) {
      const { firstStep, firstRow, endRow, shift, hexagons } = wavefrontOf(
        hexagon,
        { sizes: [size], steps },
        launch,
      );
      const order = Array.from({ length: hexagons }, (_, index) => [random(), index]).sort(
        ([a], [b]) => a - b,
      );
      for (const [, index] of order) {
        const start = index * pitchOf(hexagon) + shift;
        for (let row = firstRow; row < endRow; row++) {
          const [step, out] = [firstStep + row, slope * Math.min(row, hexagon.rows - 1 - row)];
          const [from, to] = [times[step % 2], times[(step + 1) % 2]];
          for (let x = Math.max(0, start - out); x < Math.min(size, start + hexagon.sides[0] + out); x++) {
            const read = from.slice(Math.max(0, x - slope), x + slope + 1);
            if (to[x] !== step - 1 || read.some((time) => time !== step)) faults.push({ step, x });
            to[x] = step + 1;
          }
        }
      }
    }
    expect(faults, JSON.stringify({ hexagon, size, steps })).toEqual([]);
    expect(times[steps % 2]).toEqual(Array(size).fill(steps));
  }
});
