// Follows each kernel of a syntax tree, through the functions that it calls, and gathers what rules look for.
import type { Launch } from '@tunefarm/plan';
import type { Parse } from '../source/parser.ts';
import {
  attributesBetween,
  child,
  descendants,
  firstWord,
  isDeclaration,
  type Node,
} from '../source/tree.ts';
import { TooComplexError, type Trouble, textStart } from '../warnings.ts';
import { enter, signatureOf } from './calls.ts';
import { constantOf } from './constants.ts';
import { declare } from './declarations.ts';
import type { Kernel } from './facts.ts';
import { readAttributes, type Summary, type Unit, type Walk } from './walk.ts';

const mostPasses = 6;
const mostDepth = 600;
const mostVisits = 3_000_000;

function followKernel(unit: Unit, definition: Node): Kernel {
  const summaries = new Map<Node, Summary>();
  for (let pass = 1; ; pass++) {
    const kernel: Kernel = {
      attributes: [],
      variables: [],
      operations: [],
      calls: [],
      accesses: [],
      branches: [],
      loops: [],
      instructions: 0,
    };
    const walk: Walk = {
      unit,
      kernel,
      summaries,
      isStale: false,
      scopes: [new Map()],
      types: new Map(),
      depth: 0,
      guards: [],
      frames: [],
      nesting: 0,
    };
    for (const declaration of unit.declarations) declare(walk, declaration);
    enter(walk, definition);
    if (walk.isStale && pass < mostPasses) continue;
    const written = attributesBetween(definition, definition.from, child(definition, 'body')!.from + 1);
    return { ...kernel, attributes: readAttributes(walk, written) };
  }
}

function syntaxError(item: Node): Trouble | undefined {
  const errors = [...descendants(item)].filter(({ type }) => type === 'ERROR');
  // An error that spans a whole function says less than one inside it.
  const error = errors.find((each) => each !== item) ?? errors[0];
  if (!error) return undefined;
  const at = firstWord(error);
  const message = `The source does not parse near "${at.text.slice(0, 40)}", so the function or declaration round it gets no advice.`;
  return { name: 'syntax-error', message, at };
}

/** The analysis recurses, and must not run out of stack. */
function depthError(item: Node): Trouble | undefined {
  let level = [item];
  for (let depth = 0; depth < mostDepth && level.length > 0; depth++)
    level = level.flatMap(({ children }) => children);
  return (
    level[0] && {
      name: 'too-complex',
      message: 'This is nested too deeply to follow.',
      at: firstWord(level[0]),
    }
  );
}

function undefinedNamesTrouble({ undefinedNames }: Unit): Trouble[] {
  const [at] = undefinedNames.values();
  if (!at) return [];
  const names = [...undefinedNames.keys()];
  const list = names.slice(0, 8).join(', ') + (names.length > 8 ? ` and ${names.length - 8} more` : '');
  const message = `Not defined: ${list}. Advice that depends on their values is left out. Give them with -D, or lint the spec.`;
  return [{ name: 'undefined-name', message, at }];
}

const isKernel = (definition: Node) =>
  definition.words
    .slice(definition.from, child(definition, 'declarator')!.from)
    .some(({ text }) => /^(__)?kernel$/.test(text));

/** With `launches`, only the kernels that they name are followed. */
export function analyse(root: Node, parse: Parse, launches?: readonly Launch[]) {
  const unit: Unit = {
    declarations: [],
    functions: new Map(),
    constantOf: (tokens) => constantOf(tokens, parse),
    undefinedNames: new Map(),
    allowance: mostVisits,
  };
  const errors: Trouble[] = [];
  for (const item of root.children) {
    const error = syntaxError(item) ?? depthError(item);
    const signature = !error && item.type === 'function_definition' && signatureOf(item);
    if (error) errors.push(error);
    else if (signature) unit.functions.set(signature.name, item);
    else if (isDeclaration(item)) unit.declarations.push(item);
  }
  if (root.type === 'ERROR' && errors.length === 0) errors.push(syntaxError(root)!);
  // Later errors mostly follow from the first.
  const troubles = errors.slice(0, 1);
  const definitions = [...unit.functions].filter(([, definition]) => isKernel(definition));
  if (definitions.length + errors.length === 0)
    troubles.push({
      name: 'no-kernel',
      message: 'There is no __kernel function to advise on.',
      at: textStart,
    });

  const kernels: Kernel[] = [];
  for (const [name, definition] of definitions) {
    const launch = launches?.find(({ kernel }) => kernel === name);
    if (launches && !launch) continue;
    try {
      kernels.push({ ...followKernel(unit, definition), launch });
    } catch (error) {
      if (!(error instanceof TooComplexError)) throw error;
      troubles.push({ name: 'too-complex', message: error.message, at: error.at });
    }
  }
  // What did not parse may have declared them.
  return { kernels, troubles: errors.length > 0 ? troubles : [...troubles, ...undefinedNamesTrouble(unit)] };
}
