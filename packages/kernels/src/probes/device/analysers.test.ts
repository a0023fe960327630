import { genericDevice } from '@tunefarm/plan';
import { createRandom } from '@tunefarm/space';
import { describe, expect, test } from 'vitest';
import { deviceProbes, findProbe, profileOf, reportOf } from './suite.ts';

const seeds = Array.from({ length: 20 }, (_, seed) => seed + 1);
const range = (from, to, by = 1) => Array.from({ length: (to - from) / by + 1 }, (_, i) => from + i * by);

/** Noise of up to 6% on every point, and in a long curve a hiccup on one in 25. */
function curve(name, xs, truth, seed) {
  const random = createRandom(seed);
  const points = xs.map((x) => ({ x, y: truth(x) * (1 + 0.06 * random()), noise: 0.05 * random() }));
  for (let index = 7; index < points.length - 12; index += 25) points[index].y *= 1 + random();
  return { name, points };
}

const xsOf = (probe, quick = false) => [
  ...new Set(
    findProbe(probe)
      .settings(genericDevice, quick)
      .map(({ x }) => x),
  ),
];
const analyse = (probe, ...curves) => findProbe(probe).analyse(curves);

describe('the figures of the Adreno 640 come back from curves like its own', () => {
  const spilling = (limit) => (count) => (count <= limit ? 1 : 2.2 + (count - limit) / 100);
  const ring = (items, limit, seed, counts = range(16, 272)) =>
    curve(`${items} in the group`, counts, spilling(limit), seed);

  test('181 registers, of which a group of 768 gets half', () => {
    for (const seed of seeds) {
      const found = analyse(
        'registers',
        ring(1, 181, seed),
        ring(384, 181, seed),
        ring(768, 90, seed),
        ring(1024, 60, seed),
      );
      expect(found).toEqual({ registersPerItem: { value: 181 }, registerPool: { value: 768 * 90 } });
    }
    expect(analyse('registers', ring(1, 181, 1, xsOf('registers'))).registersPerItem).toEqual({ value: 180 });
  });

  test('a knee that stays put means registers of an item’s own, as on a Mali', () => {
    const found = analyse('registers', ring(1, 64, 1), ring(192, 64, 2), ring(384, 64, 3));
    expect(found).toEqual({ registersPerItem: { value: 64 }, registerPool: { value: 'dedicated' } });
  });

  test('a driver that refuses what the pool cannot hold shows the pool too', () => {
    const refused = ring(1024, 255, 1, range(16, 64, 4));
    expect(analyse('registers', ring(1, 255, 1), refused).registerPool).toEqual({ value: 65536 });
  });

  test('knees that no one pool explains are a contradiction', () => {
    const { registerPool } = analyse('registers', ring(1, 181, 1), ring(512, 40, 2), ring(1024, 120, 3));
    expect(registerPool.inconclusive).toMatch(/contradict/);
  });

  test.each([false, true])('a texture cache of 1 KB (quick: %s)', (quick) => {
    for (const seed of seeds) {
      const chase = curve(
        'texture',
        xsOf('texture-caches', quick),
        (bytes) => (bytes <= 1024 ? 60 : 150),
        seed,
      );
      expect(analyse('texture-caches', chase)).toEqual({ textureCacheBytes: { value: [1024] } });
    }
  });

  test('lines of 32 bytes, from a step and from a ramp', () => {
    for (const truth of [(bytes) => (bytes < 32 ? 105 : 150), (bytes) => 60 + 90 * Math.min(1, bytes / 32)]) {
      for (const seed of seeds) {
        const chase = curve('texture', xsOf('texture-line'), truth, seed);
        expect(analyse('texture-line', chase)).toEqual({ textureLineBytes: { value: 32 } });
      }
    }
  });

  test.each([8, 64, 128])('warps of %i', (size) => {
    for (const seed of seeds) {
      const steps = curve('divisions', xsOf('warp'), (items) => 0.2 + Math.ceil(items / size), seed);
      expect(analyse('warp', steps)).toEqual({ warpSize: { value: size } });
    }
  });

  test('three warps of 128 that draw their tickets together are 384 ALUs', () => {
    const ticketOf = (item) => 384 * Math.floor(item / 384) + 3 * (item % 128) + (Math.floor(item / 128) % 3);
    const drawn = (items, ticket) => ({
      name: 'tickets',
      points: range(0, items - 1).map((x) => ({ x, y: ticket(x), noise: 0 })),
    });
    expect(analyse('alus', drawn(768, ticketOf))).toEqual({ alusPerUnit: { value: 384 } });
    expect(analyse('alus', drawn(384, ticketOf)).alusPerUnit.inconclusive).toMatch(/does not fill/);
    expect(
      analyse(
        'alus',
        drawn(768, (item) => item),
      ).alusPerUnit.inconclusive,
    ).toMatch(/one after another/);
    expect(
      analyse(
        'alus',
        drawn(768, () => 0),
      ).alusPerUnit.inconclusive,
    ).toMatch(/each drawn once/);
  });

  test('loads of 4 floats are the fastest, and L1 serves textures only', () => {
    const buffer = curve(
      'buffer',
      [1, 2, 4, 8, 16],
      (width) => ({ 1: 30, 2: 55, 4: 96, 8: 70, 16: 50 })[width],
      1,
    );
    const findings = analyse(
      'reads',
      buffer,
      curve('texture', [4], () => 190, 1),
    );
    expect(findings.fastWidths).toEqual({ value: [4] });
    const withCaches = (bytes) => ({
      ...findings,
      textureCacheBytes: { value: [1024] },
      cacheBytes: { value: [bytes] },
    });
    expect(profileOf([{ findings: withCaches(128 * 1024) }]).textureOnlyL1).toEqual({ value: true });
    expect(profileOf([{ findings: withCaches(1024) }]).textureOnlyL1).toEqual({ value: false });
  });
});

test('a CPU’s levels are told from the step of its TLB', () => {
  const latency = (bytes) =>
    bytes <= 48 * 1024 ? 1.5 : bytes <= 384 * 1024 ? 4.6 : bytes <= 2 ** 20 ? 6 : 17;
  for (const seed of seeds) {
    const chase = curve('buffer', xsOf('buffer-caches'), latency, seed);
    expect(analyse('buffer-caches', chase)).toEqual({ cacheBytes: { value: [48 * 1024, 2 ** 20] } });
  }
});

describe.each([
  ['buffer-caches', 'buffer', 'cacheBytes'],
  ['buffer-line', 'buffer', 'lineBytes'],
  ['warp', 'divisions', 'warpSize'],
  ['registers', '1 in the group', 'registersPerItem'],
])('%s does not guess', (probe, name, figure) => {
  const xs = xsOf(probe);
  const reason = (points) => analyse(probe, { name, points })[figure].inconclusive;

  test('on a flat, a falling or an evenly rising curve, or on none', () => {
    expect(reason(curve(name, xs, () => 5, 1).points)).toMatch(/flat/);
    expect(reason(curve(name, xs, (x) => 1 / x, 1).points)).toMatch(/falls/);
    expect(reason(xs.map((x) => ({ x, y: x, noise: 0 })))).toBeDefined();
    expect(reason([])).toMatch(/too few/);
  });

  test('on a step whose runs disagree', () => {
    expect(reason(xs.map((x) => ({ x, y: x <= xs[5] ? 1 : 3, noise: 0.5 })))).toMatch(/differ/);
  });
});

describe('a report', () => {
  const ok = (...samples) => ({ outcome: 'ok', samples, measurements: {} });
  const peakOf = (resultAt) => {
    const probe = findProbe('peak');
    return reportOf(
      probe,
      genericDevice,
      true,
      probe.settings(genericDevice, true).map((_, index) => resultAt(index)),
    );
  };

  test('goes by the fastest run', () => {
    // 8 units × 128 groups × 128 items, each with 8192 multiply-adds.
    expect(peakOf(() => ok(9, 2, 2.1, 30)).findings.peakGflops.value).toBeCloseTo((2 * 2 ** 30) / 2e6, -1);
  });

  test('does not trust a lone fast run', () => {
    expect(
      peakOf((index) => (index === 0 ? ok(1, 2, 2) : ok(2, 2))).findings.peakGflops.inconclusive,
    ).toMatch(/differ/);
  });

  test('loses a point to a refused launch, and everything to a crash', () => {
    const failing = (outcome) => peakOf((index) => (index === 0 ? { outcome, message: 'No.' } : ok(2, 2)));
    expect(failing('launch-error').curves.map(({ points }) => points.length)).toEqual([1, 2]);
    expect(failing('crash')).toEqual({
      curves: [],
      findings: { peakGflops: { inconclusive: 'it failed (crash): No.' } },
    });
  });
});

test('each probe has one program, and groups that a small phone can run', () => {
  const phone = { ...genericDevice, maxWorkGroupSize: 64, maxMemAllocSize: 2 ** 26, image2dMaxWidth: 4096 };
  for (const probe of deviceProbes.filter(({ name }) => name !== 'overheads')) {
    const plans = probe.settings(phone, false).map(({ plan }) => plan);
    expect(new Set(plans.map(({ programs }) => programs[0].source)).size, probe.name).toBe(1);
    for (const { steps, buffers } of plans) {
      expect(steps[0].local[0]).toBeLessThanOrEqual(64);
      expect(steps[0].global[0] % steps[0].local[0]).toBe(0);
      for (const { length } of buffers) expect(4 * length).toBeLessThanOrEqual(2 ** 26);
    }
  }
});
