import { InputError } from '@tunefarm/plan';
import { expect, test } from 'vitest';
import { limitedSpace } from './limits.ts';
import { findKernel, operations } from './registry.ts';

test('an operation brings all its families, and a family only itself', () => {
  for (const operation of operations) {
    expect(findKernel(operation.name)).toEqual({ operation, families: operation.families });
    for (const family of operation.families) {
      expect(family.name.startsWith(`${operation.name}/`)).toBe(true);
      expect(findKernel(family.name)).toEqual({ operation, families: [family] });
    }
  }
});

test.each([
  ['gem', 'Did you mean "gemm"?'],
  ['conv2d/baest', 'Did you mean "conv2d/beast"?'],
  ['constructor', 'Built in are: gemm, gemm/tiled'],
])('the unknown kernel %s is refused', (name, message) => {
  expect(() => findKernel(name)).toThrow(InputError);
  expect(() => findKernel(name)).toThrow(message);
});

test('presets and default problems are complete as they stand', () => {
  for (const operation of operations) {
    expect([operation.completeProblem({})]).toEqual(operation.defaultProblems);
    for (const preset of Object.values(operation.presets)) {
      expect(operation.completeProblem(preset)).toEqual(preset);
    }
  }
});

test("no two of a family's constraints share a name, since its funnel shows names alone", () => {
  for (const operation of operations) {
    for (const problem of [...operation.defaultProblems, ...Object.values(operation.presets)]) {
      for (const family of operation.families.filter((each) => !each.refuses?.(problem))) {
        const { constraints } = limitedSpace(operation, family, problem, { maxError: 1, maxWorkspace: 0 });
        const names = constraints.map(({ name }) => name);
        expect(names, family.name).toEqual([...new Set(names)]);
      }
    }
  }
});

test('every family has named constraints of all three classes', () => {
  for (const { families, defaultProblems } of operations) {
    for (const family of families) {
      const { constraints } = family.space(defaultProblems[0]);
      expect(constraints.filter(({ name }) => !name)).toEqual([]);
      expect(new Set(constraints.map((each) => each.class))).toEqual(
        new Set(['algorithm', 'problem', 'hardware']),
      );
    }
  }
});
