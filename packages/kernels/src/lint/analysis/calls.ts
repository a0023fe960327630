import { child, descendants, firstWord, type Node } from '../source/tree.ts';
import { builtInResult } from './built-ins.ts';
import { addVariable, declaredIn, typeOf } from './declarations.ts';
import { evaluate } from './expressions.ts';
import type { Call } from './facts.ts';
import { execute } from './statements.ts';
import { unknownType } from './types.ts';
import { converted, derived, opaque, type Value } from './values.ts';
import { siteAt, type Walk } from './walk.ts';

export function signatureOf(definition: Node): { name: string; parameters: Node[] } | undefined {
  const declarator = [...descendants(child(definition, 'declarator')!)].find(
    ({ type }) => type === 'function_declarator',
  );
  if (!declarator) return undefined;
  return { name: firstWord(declarator).text, parameters: child(declarator, 'parameters')!.children };
}

/** Follows a function with its arguments' values, as compilers inline it. A kernel is given none. */
export function enter(walk: Walk, definition: Node, values?: Value[]): Value {
  const { scopes, guards } = walk;
  const returned: Value[] = [];
  walk.scopes = [scopes[0]!, new Map()];
  walk.frames.push({ definition, returned });
  for (const [index, parameter] of signatureOf(definition)!.parameters.entries()) {
    for (const { name, type: written } of declaredIn(walk, parameter)) {
      const type = written.kind === 'pointer' ? { ...written, length: undefined } : written;
      addVariable(walk, parameter, { name, type }, values ? 'function' : 'kernel-argument', values?.[index]);
    }
  }
  execute(walk, child(definition, 'body')!);
  walk.frames.pop();
  Object.assign(walk, { scopes, guards });
  const type = typeOf(walk, definition);
  return returned.length === 1
    ? converted(returned[0]!, type)
    : derived(type, [...returned, ...(values ?? [])]);
}

export function call(walk: Walk, node: Node): Value {
  const at = firstWord(node);
  const values = child(node, 'arguments')!.children.map((argument) => evaluate(walk, argument));
  const definition = walk.unit.functions.get(at.text);
  if (walk.frames.some((frame) => frame.definition === definition)) return opaque(unknownType, 'group');
  if (definition) return enter(walk, definition, values);
  const result = builtInResult(walk, at, at.text, values);
  const origin: Call = { kind: 'call', ...siteAt(walk, at), name: at.text, arguments: values, result };
  walk.kernel.calls.push(origin);
  return { ...result, origin: result.origin ?? origin };
}
