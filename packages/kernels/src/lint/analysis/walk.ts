// The state of one pass over a kernel.
import type { Attribute as WrittenAttribute } from '../source/mask.ts';
import type { Token } from '../source/tokens.ts';
import { child, descendants, firstWord, type Node, unbracketed } from '../source/tree.ts';
import { type Position, TooComplexError } from '../warnings.ts';
import type { Attribute, Guard, Kernel, Loop, Site, Variable } from './facts.ts';
import { isArray, type Type } from './types.ts';
import { converted, opaque, type Spread, type Value, widest } from './values.ts';

/** What all passes over all kernels share. */
export interface Unit {
  /** The declarations at program scope. */
  declarations: Node[];
  functions: Map<string, Node>;
  constantOf(tokens: Token[]): number | undefined;
  undefinedNames: Map<string, Position>;
  /** How many more nodes may be visited. */
  allowance: number;
}

/** All that a variable is ever given. A loop's start needs it before the pass has seen the loop's end. */
export interface Summary {
  spread: Spread;
  stride: number;
  wasUsed: boolean;
}

export interface Walk {
  unit: Unit;
  kernel: Kernel;
  summaries: Map<Node, Summary>;
  /** A summary grew after it was used, so another pass is due. */
  isStale: boolean;
  scopes: Map<string, Variable>[];
  types: Map<string, Type>;
  loop?: Loop;
  depth: number;
  guards: readonly Guard[];
  /** The functions that are being followed, and what each has returned. */
  frames: { definition: Node; returned: Value[] }[];
  nesting: number;
}

const mostNesting = 700;

/** Runs a visit to a node, within the limits on work and on the stack. */
export function visit<T>(walk: Walk, node: Node, action: () => T): T {
  if (--walk.unit.allowance < 0 || ++walk.nesting > mostNesting)
    throw new TooComplexError('This kernel is too large, or nested too deeply, to follow.', firstWord(node));
  const result = action();
  walk.nesting--;
  return result;
}

export const siteAt = ({ loop, guards }: Walk, at: Position): Site => ({ at, loop, guards });

export function lookUp({ scopes }: Walk, name: string): Variable | undefined {
  return scopes.findLast((scope) => scope.has(name))?.get(name);
}

export function inScope(walk: Walk, action: () => void): void {
  const { guards } = walk;
  walk.scopes.push(new Map());
  action();
  walk.scopes.pop();
  walk.guards = guards;
}

export function guarded<T>(walk: Walk, condition: Value, holds: boolean, action: () => T): T {
  const { guards } = walk;
  walk.guards = [...guards, { condition, holds, depth: walk.depth }];
  const result = action();
  walk.guards = guards;
  return result;
}

export function readAttributes({ unit }: Walk, attributes: WrittenAttribute[]): Attribute[] {
  return attributes.map(({ name, at, arguments: groups }) => ({
    name,
    at,
    values: groups.map((tokens) => unit.constantOf(tokens) ?? Number.NaN),
  }));
}

export function remember(walk: Walk, { node }: Variable, { spread, stride }: Value): void {
  const summary = walk.summaries.get(node) ?? { spread, stride, wasUsed: false };
  const grown = {
    spread: widest(summary.spread, spread),
    stride: summary.stride === stride ? stride : Number.NaN,
  };
  const hasGrown = grown.spread !== summary.spread || !Object.is(grown.stride + 0, summary.stride + 0);
  if (hasGrown && summary.wasUsed) walk.isStale = true;
  walk.summaries.set(node, { ...summary, ...grown });
}

/** Any of the values that a variable, or an element of a private array, is ever given. */
export function anyValueOf(walk: Walk, { node }: Variable, type: Type): Value {
  const summary = walk.summaries.get(node) ?? { spread: 'constant', stride: 0, wasUsed: true };
  walk.summaries.set(node, { ...summary, wasUsed: true });
  return { ...opaque(type, summary.spread), stride: summary.stride, depth: walk.depth };
}

export function assign(walk: Walk, variable: Variable, value: Value): void {
  variable.value = converted(value, variable.type);
  variable.isAssigned = true;
  remember(walk, variable, value);
}

const assignedNames = new WeakMap<Node, Set<string>>();

/** Names that are assigned, or whose address is taken. */
export function namesAssignedIn(node: Node): Set<string> {
  const names = assignedNames.get(node) ?? new Set<string>();
  if (assignedNames.has(node)) return names;
  for (const each of descendants(node)) {
    const isAddress = each.type === 'pointer_expression' && each.operator?.text === '&';
    if (!isAddress && each.type !== 'assignment_expression' && each.type !== 'update_expression') continue;
    let target = unbracketed(each.children[0]!);
    while (target.type === 'field_expression' && target.operator?.text === '.')
      target = unbracketed(child(target, 'argument')!);
    if (target.type === 'identifier') names.add(firstWord(target).text);
  }
  assignedNames.set(node, names);
  return names;
}

/** Where paths meet, what `node` assigns may hold any of its values, and varies as the choice of path does. */
export function forgetAssigned(walk: Walk, node: Node, choice: Value, except?: Variable): void {
  for (const name of namesAssignedIn(node)) {
    const variable = lookUp(walk, name);
    if (!variable || variable === except || isArray(variable.type)) continue;
    const { type, base } = variable.value;
    const any = anyValueOf(walk, variable, type);
    const stride = choice.stride === 0 ? any.stride : Number.NaN;
    variable.value = { ...any, base, stride, spread: widest(any.spread, choice.spread) };
    remember(walk, variable, variable.value);
  }
}
