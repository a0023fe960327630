import { InputError } from '@tunefarm/plan';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { evaluate, NoValueError, namesIn, parseExpression } from '../index.ts';

const run = (text, scope = {}) => evaluate(parseExpression(text), scope);

describe('gives what Python gives', () => {
  test.each([
    ['7 / 2', 3.5],
    ['-7 // 2', -4],
    ['7 // -2', -4],
    ['-7 % 3', 2],
    ['7 % -3', -2],
    ['-6 % 3', 0],
    ['1 // 0.1', 9],
    ['-5.5 % 2', 0.5],
    ['-2 ** 2', -4],
    ['2 ** 3 ** 2', 512],
    ['2 ** -1', 0.5],
    ['10 ** -4 == 1e-4', true],
    ['10 - 3 - 2', 5],
    ['1 < 2 < 2', false],
    ['3 > 2 > 1', true],
    ['(3 > 2) > 1', false],
    ['0 or 5', 5],
    ['2 and 3', 3],
    ['[] or "x"', 'x'],
    ['not 1 == 2', true],
    ['True == 1', true],
    ['True + True', 2],
    ['"1" == 1', false],
    ['"a" < "b"', true],
    ['"b" in "abc"', true],
    ['2 not in (1, 3)', true],
    ['(1, 2) in [(1, 2)]', true],
    ['(1,)', [1]],
    ['[1, 2] < [1, 3]', true],
    ['1 if 0 else 2 if 0 else 3', 3],
    ['0 and 1 / 0', 0],
    ['range(5, 0, -2)', [5, 3, 1]],
    ['[1] + list(range(2, 4))', [1, 2, 3]],
    ['[2 ** i for i in range(5) if i != 1]', [1, 4, 8, 16]],
    ['[a * b for a in (1, 2) for b in range(a)]', [0, 0, 2]],
    ['sum(i for i in range(4))', 6],
    ['min(3, 1, 2) + max([4, 9, 5]) + sum([1, 2, 3])', 16],
    ['ceil(-0.5)', 0],
    ['math.floor(log2(1000))', 9],
    ['round(2.5)', 2],
    ['1 << 40', 2 ** 40],
    ['8 & 7 == 0', true],
    ['[4, 5][-1]', 5],
    ['0x10 + 1_000', 1016],
  ])('%s', (text, expected) => expect(run(text)).toEqual(expected));
});

test("C's operators give truth values, and ! binds tightly", () => {
  expect(run('[2 && 3, 0 || 5, !0 + 1, 1 || 0 && 0, true]')).toEqual([true, true, 2, true, true]);
});

test.each(['1 / 0', '1 % 0', '1 // 0', '0 ** -1', 'log2(0)', '10 ** 400'])('%s has no value', (text) => {
  expect(() => run(text)).toThrow(NoValueError);
});

test.each([
  ['A = 1', /column 3.*"=="/],
  ['(A + 1', /column 7.*expected "\)"/],
  ['A B', /column 3.*an operator/],
  ['A ? 1 : 2', /a if condition else b/],
  ['mn(1, 2)', /Did you mean "min"/],
  ['abs(1, 2)', /2 arguments/],
  ['TIEL + 1', /Did you mean "TILE"/],
  ['constructor', /unknown name "constructor"/],
  ['process.exit(1)', /unknown function/],
  ['"a" < 1', /expected a number/],
  ['range(10 ** 12)', /limit is 100000/],
  ['[0 for a in range(9999) for b in range(9999) if 0]', /steps/],
  [`${'('.repeat(5000)}1${')'.repeat(5000)}`, /nested more than/],
  [`1${'+1'.repeat(5000)}`, /nested more than/],
  [`${'(1<'.repeat(40)}1${'<1)'.repeat(40)}`, /nested more than/],
])('refuses mistake %#', (text, message) => expect(() => run(text, { TILE: 1 })).toThrow(message));

test('a loop variable is no name of the scope', () => {
  expect(namesIn(parseExpression('[i * n for i in range(m)] + [i, device.x]'))).toEqual([
    'm',
    'n',
    'i',
    'device.x',
  ]);
});

test('any well-formed expression gives a result or an InputError, however large its numbers and lists', () => {
  const { expression } = fc.letrec((tie) => {
    const inner = tie('expression');
    const joined = (...parts) =>
      fc
        .tuple(...parts.map((part) => (typeof part === 'string' ? fc.constant(part) : part)))
        .map((texts) => texts.join(''));
    const operators = fc.constantFrom(...'+ - * / // % ** << >> & | ^ < == in and or'.split(' '));
    const functions = fc.constantFrom(
      ...'range list sum min max len pow int float round log2 sqrt all'.split(' '),
    );
    return {
      expression: fc.oneof(
        { maxDepth: 4 },
        fc.constantFrom('a', '0', '-1', '0.5', '7', '3000', '2 ** 53', '1e308', '"s"', '[]', 'True'),
        joined('(', inner, ' ', operators, ' ', inner, ')'),
        joined(functions, '(', inner, ')'),
        joined(functions, '(', inner, ', ', inner, ')'),
        joined('[', inner, ' for a in range(', inner, ')]'),
        joined('[', inner, ', ', inner, '][', inner, ']'),
      ),
    };
  });
  const property = fc.property(expression, (text) => {
    try {
      expect(evaluate(parseExpression(text), { a: 3 })).not.toBeNaN();
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test('any text gives a result or an InputError, and a tree survives JSON', () => {
  const words = 'a 0 2 .5 "s" ( ) [ ] , + - * ** // % << < == && ! not in if else for or min range sum'.split(
    ' ',
  );
  const texts = fc.oneof(
    fc.string(),
    fc.array(fc.constantFrom(...words), { maxLength: 9 }).map((parts) => parts.join(' ')),
  );
  const property = fc.property(texts, (text) => {
    try {
      const tree = parseExpression(text);
      expect(evaluate(JSON.parse(JSON.stringify(tree)), { a: 3 })).toEqual(evaluate(tree, { a: 3 }));
    } catch (error) {
      expect(error).toBeInstanceOf(InputError);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 5000 });
});
