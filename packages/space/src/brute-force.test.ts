import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  buildSpace,
  evaluate,
  NoValueError,
  nearestValid,
  neighbours,
  parseExpression,
  validCombinations,
} from './index.ts';

const names = ['A', 'B', 'C', 'D', 'E'];
const scope = { n: 12 };
const joined = (...parts) => fc.tuple(...parts).map((texts) => `(${texts.join(' ')})`);
const word = fc.constantFrom;

const { condition } = fc.letrec((tie) => ({
  number: fc.oneof(
    { maxDepth: 2 },
    word(...names, ...names, 'n', '1', '2', '3'),
    joined(tie('number'), word('+', '-', '*', '/', '//', '%', 'or', 'and'), tie('number')),
    joined(tie('number'), word('if'), tie('number'), word('else'), tie('number')),
    joined(word('min(', 'max('), tie('number'), word(', 1,'), tie('number'), word(')')),
    joined(word('sum([A * A for A in [2,'), tie('number'), word(']])')),
  ),
  condition: fc.oneof(
    { maxDepth: 2 },
    joined(tie('number'), word('<', '<=', '!=', '>=', '=='), tie('number')),
    joined(tie('number'), word('<='), tie('number'), word('<=', '!='), tie('number')),
    joined(tie('number'), word('in [1,', 'not in [0,'), tie('number'), word(']')),
    joined(tie('condition'), word('and', 'or', '&&', '||', 'or not'), tie('condition')),
  ),
}));

const values = fc.uniqueArray(word(-2, 0, 1, 2, 3, 4, 0.5, 6), { minLength: 1, maxLength: 4 });
const definitions = fc.record({
  parameters: fc.tuple(...names.map((name) => values.map((list) => ({ name, values: list })))),
  constraints: fc.array(
    condition.map((text) => ({ text })),
    { maxLength: 4 },
  ),
});

function bruteForce({ parameters, constraints }) {
  let configs = [{}];
  for (const { name, values } of parameters)
    configs = configs.flatMap((config) => values.map((value) => ({ ...config, [name]: value })));
  const all = configs;
  const pruned = constraints.map(({ text }) => {
    const expression = parseExpression(text);
    const before = configs.length;
    configs = configs.filter((config) => {
      try {
        return evaluate(expression, { ...scope, ...config });
      } catch (error) {
        if (error instanceof NoValueError) return false;
        throw error;
      }
    });
    return before - configs.length;
  });
  return { all, valid: configs, pruned };
}

const keys = (items) => items.map((item) => JSON.stringify(item)).sort();
const differences = (a, b) => names.filter((name) => a[name] !== b[name]).length;

test('the configs and the funnel are those of brute force', () => {
  const property = fc.property(definitions, (definition) => {
    const space = buildSpace(definition, scope);
    const { all, valid, pruned } = bruteForce(definition);
    const listed = Array.from({ length: space.size }, (_, rank) => space.configOf(space.pointAt(rank)));
    expect(keys(listed)).toEqual(keys(valid));
    expect(all.filter((config) => space.contains(space.pointOf(config)))).toEqual(valid);
    expect(space.funnel().map((row) => row.pruned)).toEqual(pruned);
    expect(space.cartesian).toBe(all.length);
  });
  fc.assert(property, { seed: 1, numRuns: 600 });
});

test('so are neighbours, nearest points and combinations, also in a space that is a list', () => {
  const property = fc.property(definitions, fc.nat(), fc.boolean(), (definition, pick, isList) => {
    const space = { ...buildSpace(definition, scope), ...(isList && { factors: undefined }) };
    const { all, valid } = bruteForce(definition);
    const from = all[pick % all.length];
    const found = neighbours(space, space.pointOf(from)).map(space.configOf);
    expect(keys(found)).toEqual(keys(valid.filter((config) => differences(config, from) === 1)));

    const pairs = valid.filter(({ C }) => C === from.C).map(({ D, A }) => [D, A]);
    expect(keys(validCombinations(space, ['D', 'A'], { C: from.C }))).toEqual([...new Set(keys(pairs))]);

    const nearest = nearestValid(space, { B: from.B, E: from.E });
    expect(nearest !== undefined && space.contains(nearest)).toBe(valid.length > 0);
    if (valid.some(({ B, E }) => B === from.B && E === from.E)) {
      expect(space.configOf(nearest)).toMatchObject({ B: from.B, E: from.E });
    }
  });
  fc.assert(property, { seed: 2, numRuns: 300 });
});
