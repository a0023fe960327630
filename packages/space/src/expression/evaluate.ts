import { didYouMean, InputError } from '@tunefarm/plan';
import { type Allowance, OutOfSteps, spaceLimits, spend } from '../limits.ts';
import type { Scope } from '../types.ts';
import { compileOperator } from './arithmetic.ts';
import { functions } from './functions.ts';
import { allowLength, isTrue, itemAt, toInteger, toList, toNumber } from './operators.ts';
import { childrenOf, type Expression, type Result } from './syntax.ts';

export type Compiled = () => Result;

/** Gives the value of every name, and of any other part whose value is known already. */
export type Resolve = (node: Expression) => Compiled | undefined;

/** Throws an InputError; for arithmetic with no answer, a NoValueError. */
export function evaluate(expression: Expression, scope: Scope): Result {
  function resolve(node: Expression): Compiled | undefined {
    if (node.kind !== 'name' || !Object.hasOwn(scope, node.name)) return undefined;
    return () => scope[node.name]!;
  }
  try {
    return compile(expression, resolve, { steps: spaceLimits.evaluationSteps })();
  } catch (error) {
    if (error instanceof UnknownName) throw new InputError(unknownName(error.message, Object.keys(scope)));
    if (error instanceof OutOfSteps) {
      throw new InputError(`it takes more than ${spaceLimits.evaluationSteps} steps to work out.`);
    }
    throw error;
  }
}

export function unknownName(name: string, known: readonly string[]): string {
  const hint = known.includes(`device.${name}`) ? ` Did you mean "device.${name}"?` : didYouMean(name, known);
  return `unknown name "${name}".${hint}`;
}

class UnknownName extends Error {}

/** The language's one implementation: a tree of closures, so no text ever becomes code. */
export function compile(node: Expression, resolve: Resolve, allowance: Allowance): Compiled {
  const known = resolve(node);
  if (known) return known;
  if (node.kind === 'name') throw new UnknownName(node.name);
  if (node.kind === 'value') return () => node.value;
  if (node.kind === 'comprehension') return compileComprehension(node, resolve, allowance);
  const operands = node.operands.map((operand) => compile(operand, resolve, allowance));
  const [a, b, c] = operands as [Compiled, Compiled, Compiled];
  switch (node.kind) {
    case 'unary':
      if (node.operator === 'not') return () => !isTrue(a());
      if (node.operator === '~') return () => -1 - toInteger(a());
      return node.operator === '-' ? () => 0 - toNumber(a()) : () => toNumber(a());
    case 'binary':
    case 'compare':
      return compileOperator(node.operator, a, b, allowance);
    case 'logic': {
      const decisive = node.operator === 'or';
      return () => {
        const left = a();
        return isTrue(left) === decisive ? left : b();
      };
    }
    case 'choice':
      return () => (isTrue(a()) ? b() : c());
    case 'index':
      return () => itemAt(a(), b());
    case 'list':
      return () => operands.map(run);
    case 'call': {
      const { apply } = functions.get(node.operator)!;
      return () => apply(operands.map(run), allowance);
    }
  }
}

const run = (compiled: Compiled) => compiled();

function nodeCount(node: Expression): number {
  return childrenOf(node).reduce((sum, child) => sum + nodeCount(child), 1);
}

function compileComprehension(
  node: Extract<Expression, { kind: 'comprehension' }>,
  outer: Resolve,
  allowance: Allowance,
): Compiled {
  const variables = new Map<string, Compiled>();
  const resolve: Resolve = (part) =>
    part.kind === 'name' ? (variables.get(part.name) ?? outer(part)) : undefined;
  const loops = node.loops.map((loop) => {
    const over = compile(loop.over, resolve, allowance);
    const variable: { value: Result } = { value: 0 };
    variables.set(loop.name, () => variable.value);
    return { over, variable, conditions: loop.conditions.map((part) => compile(part, resolve, allowance)) };
  });
  const item = compile(node.item, resolve, allowance);
  const stepsPerItem = nodeCount(node);

  function collect(depth: number, items: Result[]): Result[] {
    const loop = loops[depth];
    if (!loop) {
      if (items.push(item()) > spaceLimits.listLength) allowLength(items.length, allowance);
      return items;
    }
    for (const value of toList(loop.over())) {
      spend(allowance, stepsPerItem);
      loop.variable.value = value;
      if (loop.conditions.every((condition) => isTrue(condition()))) collect(depth + 1, items);
    }
    return items;
  }
  return () => collect(0, []);
}
