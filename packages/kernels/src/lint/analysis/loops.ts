import { child, firstWord, type Node, textsOf, unbracketed } from '../source/tree.ts';
import { evaluate } from './expressions.ts';
import type { Loop, Variable } from './facts.ts';
import { execute } from './statements.ts';
import { intType } from './types.ts';
import { binary, constant, converted, isFolded, known, newSymbol, opaque, type Value } from './values.ts';
import {
  forgetAssigned,
  inScope,
  lookUp,
  namesAssignedIn,
  readAttributes,
  remember,
  type Walk,
} from './walk.ts';

/** A loop of up to this many iterations is taken to be unrolled by the compiler, unasked. */
const mostUnrolled = 64;

interface Counter {
  variable: Variable;
  step: Value;
  /** Its end minus its start. */
  extent?: Value;
}

/** Evaluates without leaving facts behind, since the loop's own pass will meet the expression again. */
function peek(walk: Walk, node: Node): Value {
  return evaluate(
    { ...walk, kernel: { ...walk.kernel, operations: [], calls: [], accesses: [], branches: [] } },
    node,
  );
}

function counterOf(walk: Walk, node: Node): Counter | undefined {
  let update = child(node, 'update');
  if (update?.type === 'comma_expression') update = child(update, 'left');
  const operator = update?.operator?.text ?? '';
  if (!update || !/^(\+[+=]|-[-=])$/.test(operator) || update.children[0]!.type !== 'identifier')
    return undefined;
  const name = firstWord(update.children[0]!).text;
  const variable = lookUp(walk, name);
  const assigned = namesAssignedIn(child(node, 'body')!);
  if (!variable || assigned.has(name)) return undefined;
  const isSteady = (part: Node) =>
    !part.words.slice(part.from, part.to).some(({ text }) => assigned.has(text));
  const amount = child(update, 'right');
  if (amount && !isSteady(amount)) return undefined;
  const step = binary(operator[0]!, constant(intType, 0), amount ? peek(walk, amount) : constant(intType, 1));

  const condition = child(node, 'condition');
  const test = condition && unbracketed(condition);
  const comparison = test?.operator?.text ?? '';
  if (!test || !/^([<>]=?|!=)$/.test(comparison) || !isSteady(test)) return { variable, step };
  const [left, right] = test.children as [Node, Node];
  if (left.type !== 'identifier' || firstWord(left).text !== name) return { variable, step };
  const past = constant(intType, comparison === '<=' ? 1 : comparison === '>=' ? -1 : 0);
  return { variable, step, extent: binary('-', binary('+', peek(walk, right), past), variable.value) };
}

/** NaN where it is a constant that is not known; undefined where it is no constant. */
function tripsOf(counter: Counter | undefined): number | undefined {
  if (!counter?.extent || !isFolded(counter.extent) || !isFolded(counter.step)) return undefined;
  return Math.max(0, Math.ceil((known(counter.extent) ?? Number.NaN) / (known(counter.step) ?? Number.NaN)));
}

function iterate(walk: Walk, node: Node): void {
  const counter = counterOf(walk, node);
  const trips = tripsOf(counter);
  if (trips === 0) return;
  const at = firstWord(node);
  const hint = readAttributes(walk, at.attributes ?? []).find(({ name }) => name === 'opencl_unroll_hint');
  const asked = hint && (hint.values[0] ?? trips ?? 1);
  const isUnrolled = trips !== undefined && !(trips > (asked ?? mostUnrolled));
  const copies = Math.min(asked || 1, trips || Number.POSITIVE_INFINITY);
  const outer = walk.loop;
  const { instructions } = walk.kernel;
  const loop: Loop = { at, outer, symbol: newSymbol(), extent: counter?.extent, copies, instructions: 0 };
  walk.kernel.loops.push(loop);

  walk.loop = loop;
  walk.depth++;
  const iteration = { ...opaque(intType, isUnrolled ? 'unrolled' : 'group', loop.symbol), depth: walk.depth };
  forgetAssigned(walk, node, iteration, counter?.variable);
  if (counter) {
    const { variable, step } = counter;
    variable.value = converted(binary('+', variable.value, binary('*', iteration, step)), variable.type);
    remember(walk, variable, variable.value);
  }
  inScope(walk, () => {
    for (const field of ['condition', 'body', 'update']) {
      const part = child(node, field);
      if (part) execute(walk, part);
    }
  });
  walk.depth--;
  walk.loop = outer;
  forgetAssigned(walk, node, iteration);
  loop.instructions = (walk.kernel.instructions - instructions) * copies;
  walk.kernel.instructions = instructions + loop.instructions;
}

export function executeLoop(walk: Walk, node: Node): void {
  const [condition, initializer, body] = ['condition', 'initializer', 'body'].map((field) =>
    child(node, field),
  );
  // How macros wrap their statements.
  if (node.type === 'do_statement' && /^\((0|false)\)$/.test(textsOf(condition!).join(''))) {
    execute(walk, body!);
    return;
  }
  inScope(walk, () => {
    if (initializer) execute(walk, initializer);
    iterate(walk, node);
  });
}
