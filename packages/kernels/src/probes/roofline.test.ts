import { expect, test } from 'vitest';
import { publishedDevices } from './published.ts';
import { attainableGflops, rooflineOf } from './roofline.ts';

const mebibyte = 2 ** 20;
const profile = {
  peakGflops: { value: 400 },
  copyRates: {
    value: [
      { bytes: 2 * mebibyte, gbPerSecond: 100 },
      { bytes: 32 * mebibyte, gbPerSecond: 20 },
      { bytes: 256 * mebibyte, gbPerSecond: 20 },
    ],
  },
};
const buffer = (role, bytes, type = 'float') => ({ name: role, role, type, length: bytes / 4 });
const run = (flops, timeMs, buffers, more = {}) => ({
  problem: {},
  flops,
  timeMs,
  savesFlops: false,
  plan: { buffers, images: [] },
  ...more,
});

test('the published peaks are twice the ALUs times the clock', () => {
  const derived = [...publishedDevices.values()].map(({ info, profile }) => {
    const gflops = (2 * profile.alusPerUnit.value * info.computeUnits * info.clockMHz) / 1000;
    expect(gflops / profile.peakGflops.value).toBeCloseTo(1, 1.5);
    return Math.round(gflops);
  });
  expect(derived).toEqual([727, 899, 192]);
});

test('a 4×4 tile of halves is bound to 380 GFLOPS by the Adreno 640’s texture cache', () => {
  const { peakGflops, textureGbPerSecond } = publishedDevices.get('adreno-640').profile;
  expect(attainableGflops(peakGflops.value, 4 / 2, textureGbPerSecond.value)).toBe(380);
});

test('much arithmetic on little data is bound by compute', () => {
  const roofline = rooflineOf(run(2e9, 10, [buffer('input', 8 * mebibyte)]), profile);
  expect(roofline).toMatchObject({ bound: 'compute', share: 0.5, limitGflops: 400 });
  expect(roofline.summary).toBe('compute-bound, at 50% of the peak of 400 GFLOPS');
});

test('an in-out buffer moves twice, and scratch memory does not count', () => {
  const roofline = rooflineOf(run(1e7, 20, [buffer('inout', 1e8), buffer('scratch', 1e9)]), profile);
  expect(roofline).toMatchObject({
    bound: 'memory',
    cached: false,
    summary: 'memory-bound, at 50% of 20 GB/s',
  });
});

test('a problem that fits a cache is held against that cache', () => {
  const roofline = rooflineOf(run(1e5, 0.05, [buffer('input', 4e6)]), profile);
  expect(roofline).toMatchObject({ bound: 'memory', cached: true, gbPerSecond: 100 });
  expect(roofline.share).toBeCloseTo(0.8);
});

test('a rate above the peak is explained, and not cut off', () => {
  const fast = (more) => rooflineOf(run(6e9, 10, [buffer('input', mebibyte)], more), profile).summary;
  expect(fast({ savesFlops: true })).toMatch(/150% .*this family does fewer/);
  expect(fast({})).toMatch(/150% .*check the FLOP count/);
});

test('it says what is missing', () => {
  const whole = run(1e9, 1, [buffer('input', 64)]);
  for (const [changed, known, reason] of [
    [{ flops: null }, profile, /no FLOP count/],
    [{}, {}, /no profile/],
    [{}, { ...profile, peakGflops: { inconclusive: 'noise' } }, /peak was inconclusive \(noise\)/],
    [{}, { ...profile, copyRates: { inconclusive: 'noise' } }, /bandwidth was inconclusive/],
    [{ problem: { arithmetic: 'half' } }, profile, /another precision/],
  ]) {
    expect(rooflineOf({ ...whole, ...changed }, known)).toEqual({
      bound: null,
      summary: expect.stringMatching(reason),
    });
  }
});
