import type { Value } from '@tunefarm/plan';
import { type Expression, namesIn } from '../expression/syntax.ts';

/** A part of a constraint. Equal parts are one term, wherever they stand. */
export interface Term {
  id: number;
  expression: Expression;
  operands: Term[];
  /** The parameters that it depends on, in the order of the text. One with a single value is a constant. */
  parameters: number[];
}

export interface Terms {
  /** The term of a node, made at the first call. */
  of(node: Expression): Term;
  /** The value of a name that does not vary. */
  constants: ReadonlyMap<string, Value>;
}

export function createTerms(
  varying: ReadonlyMap<string, number>,
  constants: ReadonlyMap<string, Value>,
): Terms {
  const byNode = new Map<Expression, Term>();
  const byKey = new Map<string, Term>();

  function operandsOf(node: Expression): Term[] {
    if (node.kind === 'comprehension') return namesIn(node).map((name) => of({ kind: 'name', name }));
    return 'operands' in node ? node.operands.map(of) : [];
  }

  function create(expression: Expression, operands: Term[]): Term {
    const own = expression.kind === 'name' ? varying.get(expression.name) : undefined;
    const parameters = own === undefined ? [] : [own];
    for (const operand of operands) {
      for (const parameter of operand.parameters)
        if (!parameters.includes(parameter)) parameters.push(parameter);
    }
    return { id: byKey.size, expression, operands, parameters };
  }

  function of(node: Expression): Term {
    let term = byNode.get(node);
    if (term) return term;
    const operands = operandsOf(node);
    const key =
      'operands' in node
        ? `${node.kind} ${'operator' in node ? node.operator : ''} ${operands.map(({ id }) => id)}`
        : JSON.stringify(node);
    term = byKey.get(key) ?? create(node, operands);
    byKey.set(key, term);
    byNode.set(node, term);
    return term;
  }

  return { of, constants };
}

/** What must be true of a config: a constraint, or one side of a constraint's `and`. */
export interface Check {
  id: number;
  /** Into the definition's constraints. */
  constraint: number;
  text: string;
  term: Term;
}

/** The parts of `a and b`, so that each can be tested as soon as its own names are bound. */
export function conjuncts(node: Expression): Expression[] {
  if (node.kind === 'logic' && node.operator === 'and') return node.operands.flatMap(conjuncts);
  return node.kind === 'call' && node.operator === 'bool' ? conjuncts(node.operands[0]!) : [node];
}
