import { expect, test } from 'vitest';
import { ownPipeline, pipeline } from './index.ts';

function workloadOf(text, range = [0, 1]) {
  const stages = [{ name: 'out', formula: { text, at: 'p.yaml:3:8' } }];
  const operation = ownPipeline('p', { inputs: ['a'], range, stages, outputs: ['out'], groupings: [] });
  return operation.workload(operation.completeProblem({ width: 50, height: 40 }));
}

test("Canny's tolerance is far below an edge, and its samples have edges and gaps", () => {
  const { tolerances, reference } = pipeline.workload(pipeline.presets.canny);
  const { values } = reference.samples.edges;
  const edges = values.filter((value) => value > 0);
  expect(Math.min(edges.length, values.length - edges.length)).toBeGreaterThan(20);
  expect(tolerances.edges.absolute).toBeLessThan(Math.min(...edges) / 100);
});

test('samples that rounding could tip are left out, and the tolerance does not grow to cover them', () => {
  const all = workloadOf('a / 3').reference.samples.out.indices.length;
  const tipping = workloadOf('a / 3 if a < 0.5 else 100 * (a / 3 * 3 == a)');
  expect(tipping.reference.samples.out.indices.length).toBeLessThan(0.7 * all);
  expect(tipping.reference.samples.out.values.every((value) => value < 0.5 / 3)).toBe(true);
  expect(tipping.tolerances.out.absolute).toBeLessThan(1e-6);
});

test('the tolerance follows the size of the values', () => {
  const [small, large] = [1, 256].map(
    (max) => workloadOf('a * 0.3 + a[1, 0]', [0, max]).tolerances.out.absolute,
  );
  expect(large / small).toBeCloseTo(256, 3);
});

test.each([
  ['sqrt(a - 0.5)', /The stage "out" gives NaN at \(\d+, \d+\).*give another "range"/],
  ['a % 2', 'p.yaml:3:8: in "a % 2", a stage cannot use "%"'],
  ['log2(a)', 'a stage cannot use "log2"'],
  ['a ** a', 'an exponent must be 0.5, or a whole number'],
  ['a[1]', 'a neighbour is written name[dx, dy]'],
  ['a[0, 33]', 'whole numbers up to ±32'],
  ['a[a, 0]', 'a neighbour is written'],
  ['a + "); evil("', 'a stage computes with numbers'],
  ['a or 1', '"or" joins comparisons'],
  ['a in [1]', 'a stage cannot use "in"'],
  ['a * 1e39', 'too large for a float'],
  ['a + 1 / 0', 'p.yaml:3:8: in "a + 1 / 0"'],
])('the stage %s is refused', (text, message) => {
  expect(() => workloadOf(text)).toThrow(message);
});
