import { child, firstWord, type Node, unbracketed } from '../source/tree.ts';
import type { Position } from '../warnings.ts';
import { call } from './calls.ts';
import { readLiteral, unaryAsBinary } from './constants.ts';
import { startOf, typeOf } from './declarations.ts';
import type { Operation } from './facts.ts';
import { load, store } from './memory.ts';
import {
  bytesOf,
  commonType,
  fieldType,
  intType,
  isReal,
  lanesOf,
  numberType,
  sizeType,
  type Type,
  unknownType,
} from './types.ts';
import { binary, constant, converted, derived, isFolded, known, opaque, type Value } from './values.ts';
import { assign, guarded, lookUp, siteAt, visit, type Walk } from './walk.ts';

const predefinedReal = /^(M_\w+|(FLT|DBL|HALF)_(MAX|MIN|EPSILON)|INFINITY|NAN|MAXFLOAT|HUGE_VALF?)$/;
const predefined = /^(__|CLK?_|memory_|FP_|(FLT|DBL|HALF|[US]?CHAR|U?SHRT|U?INT|U?LONG)_)/;

function named(walk: Walk, node: Node): Value {
  const word = firstWord(node);
  const variable = lookUp(walk, word.text);
  if (variable) return variable.value;
  if (predefinedReal.test(word.text)) return opaque(numberType('float'), 'constant', word.text);
  const { undefinedNames } = walk.unit;
  if (!predefined.test(word.text) && !undefinedNames.has(word.text)) undefinedNames.set(word.text, word);
  // Most likely a macro that the build gives: a constant, whose value might be the best one.
  return opaque(intType, 'constant', word.text);
}

const pointee = ({ type }: Value): Type => (type.kind === 'pointer' ? type.to : unknownType);

/** Undefined where the expression is not in memory. */
function addressOf(walk: Walk, node: Node): Value | undefined {
  const operator = node.operator?.text;
  if (node.type === 'subscript_expression')
    return binary('+', evaluate(walk, child(node, 'argument')!), evaluate(walk, child(node, 'index')!));
  const isThroughPointer = (node.type === 'pointer_expression' && operator === '*') || operator === '->';
  return isThroughPointer ? evaluate(walk, child(node, 'argument')!) : undefined;
}

interface Target {
  read(): Value;
  write(value: Value): void;
}

function fieldOf(whole: Value, node: Node): Value {
  const name = firstWord(child(node, 'field')!).text;
  const part = derived(fieldType(whole.type, name), [whole], `.${name}`);
  return { ...part, origin: whole.origin?.kind === 'access' ? whole.origin : undefined };
}

function targetOf(walk: Walk, written: Node): Target {
  const node = unbracketed(written);
  const address = addressOf(walk, node);
  if (address) {
    const [at, type] = [firstWord(node), pointee(address)];
    const whole = () => load(walk, at, address, type);
    return {
      read: () => (node.type === 'field_expression' ? fieldOf(whole(), node) : whole()),
      write: (value) => store(walk, at, address, type, value),
    };
  }
  if (node.type === 'field_expression') {
    const argument = unbracketed(child(node, 'argument')!);
    const whole = visit(walk, node, () => targetOf(walk, argument));
    const others = () => (argument.type === 'identifier' ? [whole.read()] : []);
    return {
      read: () => fieldOf(whole.read(), node),
      write: (value) => whole.write(derived(unknownType, [value, ...others()])),
    };
  }
  const variable = node.type === 'identifier' ? lookUp(walk, firstWord(node).text) : undefined;
  return { read: () => evaluate(walk, node), write: (value) => variable && assign(walk, variable, value) };
}

function pointerTo(walk: Walk, node: Node): Value {
  const address = addressOf(walk, node);
  if (address) return address;
  const variable = node.type === 'identifier' ? lookUp(walk, firstWord(node).text) : undefined;
  if (!variable) return derived(unknownType, [evaluate(walk, node)]);
  const space =
    (['local', 'constant'] as const).find((each) => variable.qualifiers.includes(each)) ?? 'private';
  return startOf(variable, { kind: 'pointer', to: variable.type, space });
}

const isProduct = ({ origin }: Value) => origin?.kind === 'operation' && origin.operator === '*';

function operation(walk: Walk, at: Position, operator: string, left: Value, right: Value): Value {
  const result = binary(operator, left, right);
  if (isFolded(result)) return result;
  const origin: Operation = { kind: 'operation', ...siteAt(walk, at), operator, left, right, result };
  walk.kernel.operations.push(origin);
  // Unrolling folds most index arithmetic away, and a sum is fused with its product.
  const isFused = (operator === '+' || operator === '-') && (isProduct(left) || isProduct(right));
  if ((isReal(result.type) || result.spread === 'data') && !isFused)
    walk.kernel.instructions += lanesOf(result.type);
  return { ...result, origin };
}

function assignment(walk: Walk, node: Node): Value {
  const word = node.operator!;
  const right = child(node, 'right');
  const operand = right ? evaluate(walk, right) : constant(intType, 1);
  const target = targetOf(walk, node.children[0]!);
  const before = word.text === '=' ? undefined : target.read();
  const value = before ? operation(walk, word, word.text.slice(0, -1), before, operand) : operand;
  target.write(value);
  const isPostfix = !right && firstWord(node) !== word;
  return isPostfix && before ? before : value;
}

function choice(walk: Walk, node: Node): Value {
  const condition = evaluate(walk, child(node, 'condition')!);
  const arm = (holds: boolean) => {
    const taken = child(node, holds ? 'consequence' : 'alternative');
    return taken ? guarded(walk, condition, holds, () => evaluate(walk, taken)) : condition;
  };
  if (known(condition) !== undefined) return arm(known(condition) !== 0);
  const [yes, no] = [arm(true), arm(false)];
  walk.kernel.branches.push({ ...siteAt(walk, firstWord(node)), node, condition, choices: [yes, no] });
  // A read that is padded with a constant is still a copy of what was read.
  const copied = known(no) === undefined ? known(yes) !== undefined && no : yes;
  const origin = copied && copied.origin?.kind === 'access' ? copied.origin : undefined;
  return { ...derived(commonType(yes.type, no.type), [condition, yes, no]), base: yes.base, origin };
}

function listOf(walk: Walk, node: Node): Value[] {
  const values: Value[] = [];
  let rest = unbracketed(node);
  for (; rest.type === 'comma_expression'; rest = child(rest, 'right')!)
    values.push(evaluate(walk, child(rest, 'left')!));
  return [...values, evaluate(walk, rest)];
}

function cast(walk: Walk, node: Node): Value {
  const type = typeOf(walk, child(node, 'type')!);
  const values = listOf(walk, child(node, 'value')!);
  if (lanesOf(type) === 1) return converted(values.at(-1)!, type);
  if (values.length > 1) return derived(type, values);
  const result = converted(values[0]!, type);
  if (values[0]!.type.kind !== 'number' || lanesOf(values[0]!.type) > 1) return result;
  return {
    ...result,
    origin: { kind: 'call', ...siteAt(walk, firstWord(node)), name: 'splat', arguments: values, result },
  };
}

function sizeOf(walk: Walk, node: Node): Value {
  const descriptor = child(node, 'type');
  const operand = unbracketed(node.children[0]!);
  if (descriptor) return constant(sizeType, bytesOf(typeOf(walk, descriptor)));
  return constant(sizeType, operand.type === 'identifier' ? bytesOf(named(walk, operand).type) : Number.NaN);
}

function evaluateNode(walk: Walk, node: Node): Value {
  const operand = (field: string) => evaluate(walk, child(node, field)!);
  switch (node.type) {
    case 'identifier':
      return named(walk, node);
    case 'number_literal': {
      const { type, value } = readLiteral(firstWord(node).text);
      return constant(type, value);
    }
    case 'true':
    case 'false':
      return constant(intType, Number(node.type === 'true'));
    case 'parenthesized_expression':
    case 'comma_expression':
      return listOf(walk, node).at(-1)!;
    case 'binary_expression':
      return operation(walk, node.operator!, node.operator!.text, operand('left'), operand('right'));
    case 'unary_expression': {
      const [left, operator] = unaryAsBinary[node.operator!.text]!;
      return operation(walk, node.operator!, operator, constant(intType, left), operand('argument'));
    }
    case 'assignment_expression':
    case 'update_expression':
      return assignment(walk, node);
    case 'pointer_expression':
      return node.operator!.text === '&'
        ? pointerTo(walk, unbracketed(child(node, 'argument')!))
        : targetOf(walk, node).read();
    case 'subscript_expression':
    case 'field_expression':
      return targetOf(walk, node).read();
    case 'conditional_expression':
      return choice(walk, node);
    case 'cast_expression':
      return cast(walk, node);
    case 'sizeof_expression':
      return sizeOf(walk, node);
    case 'call_expression':
      return call(walk, node);
    default:
      return opaque(unknownType, 'group');
  }
}

export function evaluate(walk: Walk, node: Node): Value {
  return visit(walk, node, () => evaluateNode(walk, node));
}
