import { InputError, randomElement } from '@tunefarm/plan';
import { expect, test } from 'vitest';
import { parseProblem } from '../operations/parse-problem.ts';
import { hostSamples } from './host.ts';
import { ownStencil, stencil } from './index.ts';
import { builtInReader } from './problem.ts';

const workloadOf = (text, operation = stencil) => operation.workload(parseProblem(operation, text));
const line = (...weights) =>
  ownStencil('mine', {
    taps: weights.map((weight, index) => ({ offset: [index - 1], weight })),
    source: 0,
    constant: 0,
  });

/** The share of the samples on which another problem's results would fail. */
function failingShare(text, other) {
  const { tolerances, reference } = workloadOf(text);
  const { absolute, relative } = tolerances.output;
  const wrong = workloadOf(other).reference.samples.output.values;
  const { values } = reference.samples.output;
  return (
    values.filter((value, index) => Math.abs(wrong[index] - value) > absolute + relative * Math.abs(value))
      .length / values.length
  );
}

test.each(['jacobi', 'heat', 'laplacian', 'gradient', 'poisson'])(
  'a lost step or another border fails %s',
  (name) => {
    for (const [sizes, steps] of [
      ['1d,width=900', 200],
      ['2d,width=60,height=60', 64],
      ['3d,width=16,height=16,depth=16', 12],
    ]) {
      const problem = `${name}-${sizes},border=edge`;
      expect(failingShare(`${problem},steps=${steps}`, `${problem},steps=${steps - 1}`)).toBeGreaterThan(0.8);
      expect(
        failingShare(`${problem},steps=${steps}`, `${name}-${sizes},border=zero,steps=${steps}`),
      ).toBeGreaterThan(0.01);
    }
  },
);

test('after very many steps, the tolerance stays under what the last one changes', () => {
  const { tolerances, reference } = workloadOf('jacobi-2d,width=8192,height=8192,steps=16384');
  // Noise decays to about 0.003 by then, and a step changes it by about a part in 20,000.
  expect(tolerances.output.absolute).toBeLessThan(1e-7);
  expect(reference.samples).toEqual({});
});

test('a sample of a large grid comes from its own neighbourhood', () => {
  const problem = builtInReader.problem(
    parseProblem(stencil, 'gradient-2d,width=4000,height=3000,steps=1,border=zero'),
  );
  const input = { kind: 'random', seed: 1, min: -1, max: 1 };
  const at = (x, y) =>
    x < 0 || y < 0 || x >= 4000 || y >= 3000 ? 0 : randomElement(input, 'float', y * 4000 + x);
  const { indices, values } = hostSamples(problem, { input, rhs: input });
  const expected = indices.map((index) => {
    const [x, y] = [index % 4000, Math.floor(index / 4000)];
    return expect.closeTo((at(x + 1, y) - at(x - 1, y) + at(x, y + 1) - at(x, y - 1)) / 4, 12);
  });
  expect(values).toEqual(expected);
});

test('taps that would overflow or vanish are refused, and stable ones are not', () => {
  expect(() => workloadOf('steps=60', line(1, -2, 1))).toThrow(
    /by up to 4, so after 60 steps they would overflow/,
  );
  expect(() => workloadOf('steps=900', line(0.25, 0.25, 0.25))).toThrow(/would vanish/);
  expect(workloadOf('steps=3', line(1, -2, 1)).reference.samples.output.values.length).toBeGreaterThan(100);
  // Lax-Wendroff: the weights' magnitudes add up to 1.25, yet no wave grows.
  expect(workloadOf('steps=5000', line(0.375, 0.75, -0.125)).tolerances.output.absolute).toBeLessThan(1e-4);
});

test.each([
  ['stencil=wave', 'stencil must be jacobi or heat'],
  ['steps=0', 'steps must be a whole number, 1 or more'],
  ['steps=100001', 'over the limit of 100000'],
  ['border=wrap', 'border must be fixed or edge or zero'],
  ['width=65536,height=65536', 'too large for 32-bit indices'],
])('the problem %s is refused', (text, message) => {
  expect(() => parseProblem(stencil, text)).toThrow(InputError);
  expect(() => parseProblem(stencil, text)).toThrow(message);
});

test('a config that would give wrong code gives no plan', () => {
  const problem = parseProblem(stencil, 'width=100');
  const [plain] = stencil.families;
  expect(() => plain.plan(problem, { ...plain.presets(problem).cpu, STREAM: true })).toThrow(
    'streamed rows are aligned',
  );
});
