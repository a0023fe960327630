import { deviceScope, genericDevice } from '@tunefarm/plan';
import { buildSpace, emptiedBy } from '@tunefarm/space';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findKernel, operations } from '../registry.ts';

const cpu = { ...genericDevice, type: 'cpu', nativeVectorWidth: 16, localMemDedicated: false };
const phone = { ...genericDevice, maxWorkGroupSize: 256, localMemSize: 4096, nativeVectorWidth: 4 };

const upTo = (max) => fc.oneof(fc.integer({ min: 1, max: Math.min(max, 9) }), fc.integer({ min: 1, max }));
const layout = fc.constantFrom('NHWC', 'NCHW', 'CHWN');
const images = { batch: upTo(20), channels: upTo(300), layout, stride: upTo(4), pad: fc.nat(1) };
const sides = { height: upTo(60).map((side) => side + 6), width: upTo(60).map((side) => side + 6) };
const taps = fc.constantFrom(1, 1, 1, 2, 3, 7);
const depthwise = { ...images, ...sides, filterHeight: taps, filterWidth: taps };
const convolution = { ...depthwise, filters: upTo(300) };
const problems = {
  gemm: { m: upTo(3000), n: upTo(3000), k: upTo(3000), transA: fc.boolean(), transB: fc.boolean() },
  conv2d: convolution,
  'conv2d-backward-data': convolution,
  'conv2d-backward-filter': convolution,
  depthwise,
  'fully-connected': { batch: upTo(200), inputs: upTo(5000), outputs: upTo(5000) },
  pool: { ...images, ...sides, window: fc.integer({ min: 2, max: 7 }) },
};

const direct = operations
  .filter(({ name }) => name in problems)
  .flatMap((operation) => operation.families.map((family) => ({ name: family.name, operation, family })))
  .filter(({ name }) => !/winograd|winrs/.test(name));

test.each(direct)('the default and the presets of $name suit any shape', ({ operation, family }) => {
  const property = fc.property(fc.record(problems[operation.name]), (given) => {
    const problem = operation.completeProblem(given);
    fc.pre(!family.refuses(problem));
    const { parameters, constraints } = family.space(problem);
    const presets = Object.entries(family.presets(problem)).map(([name, changes]) => {
      const device = name.startsWith('cpu') ? cpu : name === 'phone' ? phone : genericDevice;
      return [name, changes, device];
    });
    for (const [name, changes, device] of [['default', {}, cpu], ['default', {}, phone], ...presets]) {
      const config = { ...family.defaultConfig(problem), ...changes };
      const pinned = parameters.map(({ name, values }) => ({
        name,
        values: values.filter((value) => value === config[name]),
      }));
      const space = buildSpace({ parameters: pinned, constraints }, { ...problem, ...deviceScope(device) });
      expect(space.size === 1 ? undefined : (emptiedBy(space) ?? config), name).toBeUndefined();
    }
  });
  fc.assert(property, { seed: 1, numRuns: 12 });
});

test.each([
  [{ m: 1, n: 4096 }, 256],
  [{ m: 2, n: 4096 }, 192],
  [{ m: 3, n: 4099 }, 128],
  [{ m: 1, n: 1100 }, 128],
  [{ m: 4, n: 4096 }, 96],
  [{ m: 1, n: 4096, transB: true }, 96],
])("a CPU's tile for the gemm %o is %i floats wide", (given, width) => {
  const { operation, families } = findKernel('gemm/tiled');
  const problem = operation.completeProblem(given);
  const config = { ...families[0].defaultConfig(problem), ...families[0].presets(problem).cpu };
  const space = buildSpace(families[0].space(problem), { ...problem, ...deviceScope(cpu) });
  expect(config.N_THR).toBe(width);
  expect(space.contains(space.pointOf(config))).toBe(true);
});
