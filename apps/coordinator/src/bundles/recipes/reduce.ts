// Turns a spec's expressions into the arithmetic that lookup can do. With the config known, little is left.
import { deviceTypes, type Formula, type Operator } from '@tunefarm/bundle/writing';
import { deviceScope, genericDevice, InputError } from '@tunefarm/plan';
import { type Expression, evaluate, NoValueError, namesIn, type Result, type Scope } from '@tunefarm/space';

/** The expression needs text or lists at run time, which a bundle's formulas lack. */
export class IrreducibleError extends Error {
  override name = 'IrreducibleError';
}

export interface Knowledge {
  /** The config and the problem. */
  values: Scope;
  /** The problem's names that stay open. The device's always do. */
  free: readonly string[];
}

type Node<Kind> = Extract<Expression, { kind: Kind }>;

const noValue: Formula = ['/', 0, 0];
const longestList = 256;
const deviceFacts = deviceScope(genericDevice);

const not = (formula: Formula): Formula => ['==', formula, 0];
const chain = (operator: Operator, operands: Formula[]) => operands.reduce((a, b) => [operator, a, b]);
const anyOf = (conditions: Formula[]): Formula => (conditions.length === 0 ? 0 : chain('or', conditions));

export function isOpen(expression: Expression, { free }: Knowledge): boolean {
  return namesIn(expression).some((name) => free.includes(name) || name.startsWith('device.'));
}

function refuse(): never {
  throw new IrreducibleError();
}

function constant(expression: Expression, { values }: Knowledge): Result {
  try {
    return evaluate(expression, values);
  } catch (error) {
    throw error instanceof InputError && !(error instanceof NoValueError) ? new IrreducibleError() : error;
  }
}

function numeric(result: Result): number {
  return typeof result === 'number' || typeof result === 'boolean' ? Number(result) : refuse();
}

export function reduce(expression: Expression, known: Knowledge): Formula {
  try {
    return isOpen(expression, known) ? reduceOpen(expression, known) : numeric(constant(expression, known));
  } catch (error) {
    // It may stand in a branch that is never taken.
    if (error instanceof NoValueError) return noValue;
    throw error;
  }
}

function reduceOpen(expression: Expression, known: Knowledge): Formula {
  const of = (operand: Expression) => reduce(operand, known);
  switch (expression.kind) {
    case 'name': {
      const { name } = expression;
      if (!name.startsWith('device.')) return ['problem', name];
      return typeof deviceFacts[name] === 'string' ? refuse() : ['device', name.slice('device.'.length)];
    }
    case 'unary': {
      const operand = of(expression.operands[0]);
      if (expression.operator === 'not') return not(operand);
      return expression.operator === '+' ? operand : ['-', expression.operator === '~' ? -1 : 0, operand];
    }
    case 'binary':
      return reduceBinary(expression.operator, of(expression.operands[0]), of(expression.operands[1]));
    case 'compare':
      return reduceComparison(expression, known);
    case 'logic': {
      const [left, right] = expression.operands;
      const first = of(left);
      if (typeof first !== 'number') return [expression.operator, first, of(right)];
      return Boolean(first) === (expression.operator === 'or') ? first : of(right);
    }
    case 'choice': {
      const [test, ifTrue, ifFalse] = expression.operands;
      const condition = of(test);
      if (typeof condition === 'number') return of(condition ? ifTrue : ifFalse);
      return ['if', condition, of(ifTrue), of(ifFalse)];
    }
    case 'call':
      return reduceCall(expression, known);
    default:
      return refuse();
  }
}

function reduceBinary(operator: Node<'binary'>['operator'], a: Formula, b: Formula): Formula {
  if (operator === '<<') return ['*', a, ['**', 2, b]];
  if (operator === '>>') return ['//', a, ['**', 2, b]];
  return operator === '|' || operator === '^' ? refuse() : [operator, a, b];
}

function reduceComparison({ operator, operands: [left, right] }: Node<'compare'>, known: Knowledge): Formula {
  if (operator === 'in') return isIn(left, right, known);
  if (operator === 'not in') return not(isIn(left, right, known));
  if (operator === '==') return equals(left, right, known);
  if (operator === '!=') return not(equals(left, right, known));
  const [a, b] = [reduce(left, known), reduce(right, known)];
  if (operator === '<' || operator === '<=') return [operator, a, b];
  return [operator === '>' ? '<' : '<=', b, a];
}

const isDeviceType = (node: Expression) => node.kind === 'name' && node.name === 'device.type';

function equals(left: Expression, right: Expression, known: Knowledge): Formula {
  if (isDeviceType(right) && !isDeviceType(left)) return equals(right, left, known);
  if (!isDeviceType(left)) return ['==', reduce(left, known), reduce(right, known)];
  if (isOpen(right, known)) refuse();
  return ['==', ['device', 'type'], deviceTypes.indexOf(String(constant(right, known)))];
}

function itemsOf(list: Expression, known: Knowledge): Expression[] {
  if (list.kind === 'list') return list.operands;
  const items = isOpen(list, known) ? refuse() : constant(list, known);
  if (typeof items !== 'object' || items.length > longestList) refuse();
  return items.map((value) => (typeof value === 'object' ? refuse() : { kind: 'value', value }));
}

function isIn(item: Expression, list: Expression, known: Knowledge): Formula {
  if (list.kind === 'call' && list.operator === 'range') {
    const bounds = list.operands.map((operand) => reduce(operand, known));
    const [start, stop, step = 1] = (bounds.length === 1 ? [0, ...bounds] : bounds) as [
      Formula,
      Formula,
      Formula?,
    ];
    if (typeof step !== 'number' || step <= 0) refuse();
    const value = reduce(item, known);
    return chain('and', [['<=', start, value], ['<', value, stop], not(['%', ['-', value, start], step])]);
  }
  if (list.kind === 'comprehension' && isOpen(list, known)) return isInFilter(item, list, known);
  return anyOf(itemsOf(list, known).map((other) => equals(item, other, known)));
}

/** `value in [x for x in values if conditions]`, as a parameter's values are often written. */
function isInFilter(value: Expression, { item, loops }: Node<'comprehension'>, known: Knowledge): Formula {
  const [loop, ...others] = loops;
  if (!loop || others.length > 0 || item.kind !== 'name' || item.name !== loop.name || value.kind !== 'value')
    refuse();
  const inside = {
    values: { ...known.values, [loop.name]: value.value },
    free: known.free.filter((name) => name !== loop.name),
  };
  const listed = reduce({ kind: 'compare', operator: 'in', operands: [value, loop.over] }, known);
  return chain('and', [listed, ...loop.conditions.map((condition) => reduce(condition, inside))]);
}

function reduceCall({ operator, operands }: Node<'call'>, known: Knowledge): Formula {
  const isExtreme = operator === 'min' || operator === 'max';
  const given = isExtreme && operands.length === 1 ? itemsOf(operands[0]!, known) : operands;
  const values = given.map((operand) => reduce(operand, known));
  if (isExtreme) return chain(operator, values);
  const value = values[0]!;
  switch (operator) {
    case 'floor':
    case 'ceil':
    case 'log2':
    case 'sqrt':
      return [operator, value];
    case 'pow':
      return ['**', ...values];
    case 'abs':
      return ['max', value, ['-', 0, value]];
    case 'int':
      return ['if', ['<', value, 0], ['ceil', value], ['floor', value]];
    case 'bool':
      return not(not(value));
    case 'float':
      return value;
    default:
      return refuse();
  }
}
