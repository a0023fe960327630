// What a stage computes at a point. A user's text becomes this tree, which holds only numbers and known operators.
import { type Formula, gridLimits, LocatedError, type Tap } from '@tunefarm/plan';
import { type Expression, evaluate, NoValueError, namesIn, parseExpression } from '@tunefarm/space';

const arithmetic = ['+', '-', '*', '/'] as const;
const functions = ['min', 'max', 'abs', 'sqrt', 'floor', 'ceil'] as const;
const comparisons = ['<', '<=', '>', '>=', '==', '!='] as const;
const mostPower = 8;

export type Operator = (typeof arithmetic | typeof functions)[number] | 'negate';
export type Comparison = (typeof comparisons)[number];

/** Grids are numbered: the inputs, then the stages. */
export type Term =
  | { kind: 'number'; value: number }
  | { kind: 'read'; grid: number; offset: number[] }
  | { kind: 'taps'; grid: number; taps: Tap[] }
  | { kind: 'apply'; operator: Operator; operands: Term[] }
  | { kind: 'power'; exponent: number; operands: [Term] }
  | { kind: 'choice'; test: Test; operands: [ifTrue: Term, ifFalse: Term] };

export type Test =
  | { kind: 'compare'; operator: Comparison; operands: [Term, Term] }
  | { kind: 'and' | 'or' | 'not'; tests: Test[] };

/** The term and all within it. */
export function partsOf(term: Term): Term[] {
  const within = (test: Test): Term[] =>
    test.kind === 'compare' ? test.operands : test.tests.flatMap(within);
  const parts = [
    ...('operands' in term ? term.operands : []),
    ...(term.kind === 'choice' ? within(term.test) : []),
  ];
  return [term, ...parts.flatMap(partsOf)];
}

const number = (value: number): Term => ({ kind: 'number', value });
const isOneOf = <T extends string>(choices: readonly T[], text: string): text is T =>
  choices.includes(text as T);

function isTest(node: Expression): boolean {
  if (node.kind === 'logic') return node.operands.every(isTest);
  return node.kind === 'compare' || ('operator' in node && ['not', 'bool'].includes(node.operator));
}

/** `grids` has every name that the formula uses. */
export function termOf({ text, at }: Formula, grids: string[]): Term {
  function refuse(reason: string): never {
    throw new LocatedError(at, `in "${text.slice(0, 120)}", ${reason}`);
  }

  function constantOf(node: Expression): unknown {
    try {
      return namesIn(node).length === 0 ? evaluate(node, {}) : undefined;
    } catch (error) {
      if (error instanceof NoValueError) refuse(error.message);
      throw error;
    }
  }

  function read(grid: Expression, index: Expression): Term {
    const offset = constantOf(index);
    const isStep = (step: unknown) => Number.isInteger(step) && Math.abs(Number(step)) <= gridLimits.radius;
    if (grid.kind !== 'name' || !Array.isArray(offset) || offset.length !== 2 || !offset.every(isStep))
      refuse(`a neighbour is written name[dx, dy], with whole numbers up to ±${gridLimits.radius}.`);
    return { kind: 'read', grid: grids.indexOf(grid.name), offset };
  }

  function power(base: Expression, written: Expression): Term {
    const exponent = Number(constantOf(written));
    if (exponent === 0.5) return { kind: 'apply', operator: 'sqrt', operands: [value(base)] };
    if (!Number.isInteger(exponent) || exponent < 1 || exponent > mostPower)
      refuse(`an exponent must be 0.5, or a whole number from 1 to ${mostPower}.`);
    return { kind: 'power', exponent, operands: [value(base)] };
  }

  function apply(operator: string, operands: Expression[]): Term {
    if (operator === '**' || operator === 'pow') return power(operands[0]!, operands[1]!);
    if (!isOneOf([...arithmetic, ...functions], operator))
      refuse(`a stage cannot use "${operator}". It has ${[...arithmetic, '**', ...functions].join(' ')}.`);
    if (operator !== 'min' && operator !== 'max')
      return { kind: 'apply', operator, operands: operands.map(value) };
    const [only] = operands;
    const items = operands.length === 1 && only!.kind === 'list' ? only!.operands : operands;
    return items.map(value).reduce((a, b) => ({ kind: 'apply', operator, operands: [a, b] }));
  }

  function value(node: Expression): Term {
    const constant = constantOf(node);
    if (typeof constant === 'number' || typeof constant === 'boolean') {
      const single = Math.fround(Number(constant));
      return Number.isFinite(single) ? number(single) : refuse(`${constant} is too large for a float.`);
    }
    if (isTest(node)) return { kind: 'choice', test: test(node), operands: [number(1), number(0)] };
    switch (node.kind) {
      case 'name':
        return { kind: 'read', grid: grids.indexOf(node.name), offset: [0, 0] };
      case 'index':
        return read(...node.operands);
      case 'choice':
        return {
          kind: 'choice',
          test: test(node.operands[0]),
          operands: [value(node.operands[1]), value(node.operands[2])],
        };
      case 'unary':
        if (node.operator === '+') return value(node.operands[0]);
        if (node.operator === '-')
          return { kind: 'apply', operator: 'negate', operands: [value(node.operands[0])] };
        return apply(node.operator, node.operands);
      case 'binary':
      case 'call':
        return apply(node.operator, node.operands);
      case 'logic':
        return refuse(
          `"${node.operator}" joins comparisons. Write "a if condition else b" to choose a value.`,
        );
      default:
        return refuse('a stage computes with numbers, not with text or lists.');
    }
  }

  function test(node: Expression): Test {
    if (node.kind === 'logic') return { kind: node.operator, tests: node.operands.map(test) };
    if (node.kind === 'unary' && node.operator === 'not')
      return { kind: 'not', tests: node.operands.map(test) };
    if (node.kind === 'call' && node.operator === 'bool') return test(node.operands[0]!);
    if (node.kind !== 'compare')
      return { kind: 'compare', operator: '!=', operands: [value(node), number(0)] };
    if (!isOneOf(comparisons, node.operator)) refuse(`a stage cannot use "${node.operator}".`);
    return {
      kind: 'compare',
      operator: node.operator,
      operands: [value(node.operands[0]), value(node.operands[1])],
    };
  }

  return value(parseExpression(text));
}
