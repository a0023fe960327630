import { child, firstWord, isDeclaration, isJump, isLoop, type Node } from '../source/tree.ts';
import { declare } from './declarations.ts';
import { evaluate } from './expressions.ts';
import { executeLoop } from './loops.ts';
import { known } from './values.ts';
import { forgetAssigned, guarded, inScope, siteAt, visit, type Walk } from './walk.ts';

function endsInJump(node: Node): boolean {
  const last = node.type === 'compound_statement' ? node.children.at(-1) : undefined;
  return last ? endsInJump(last) : isJump(node);
}

const mostGuards = 32;

function executeIf(walk: Walk, node: Node): void {
  const condition = evaluate(walk, child(node, 'condition')!);
  const [consequence, alternative] = [child(node, 'consequence')!, child(node, 'alternative')];
  if (known(condition) !== undefined) {
    const taken = known(condition) === 0 ? alternative : consequence;
    if (taken) execute(walk, taken);
    return;
  }
  walk.kernel.branches.push({ ...siteAt(walk, firstWord(node)), node, condition });
  guarded(walk, condition, true, () => execute(walk, consequence));
  if (alternative) {
    forgetAssigned(walk, consequence, condition);
    guarded(walk, condition, false, () => execute(walk, alternative));
  }
  forgetAssigned(walk, node, condition);
  // The rest of the block runs only where the jump was not taken.
  if (endsInJump(consequence))
    walk.guards = [...walk.guards.slice(-mostGuards), { condition, holds: false, depth: walk.depth }];
}

function executeSwitch(walk: Walk, node: Node): void {
  const condition = evaluate(walk, child(node, 'condition')!);
  inScope(walk, () => {
    for (const part of child(node, 'body')!.children) {
      execute(walk, part);
      forgetAssigned(walk, part, condition);
    }
  });
}

function executeNode(walk: Walk, node: Node): void {
  const executeChildren = () => {
    for (const part of node.children) if (part.field !== 'label') execute(walk, part);
  };
  if (isDeclaration(node)) declare(walk, node);
  else if (isLoop(node)) executeLoop(walk, node);
  else if (node.type === 'if_statement') executeIf(walk, node);
  else if (node.type === 'switch_statement') executeSwitch(walk, node);
  else if (node.type === 'compound_statement') inScope(walk, executeChildren);
  else if (node.type === 'return_statement' && node.children[0]) {
    const value = evaluate(walk, node.children[0]);
    walk.frames.at(-1)!.returned.push(value);
  } else if (/_(statement|clause)$/.test(node.type)) executeChildren();
  else evaluate(walk, node);
}

export function execute(walk: Walk, node: Node): void {
  visit(walk, node, () => executeNode(walk, node));
}
