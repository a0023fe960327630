import { InputError, type Value } from '@tunefarm/plan';
import { type Compiled, compile } from '../expression/evaluate.ts';
import { isTrue, NoValueError } from '../expression/operators.ts';
import { type Expression, shorten } from '../expression/syntax.ts';
import { type Allowance, spend } from '../limits.ts';
import type { Held } from './states.ts';
import type { Check, Term, Terms } from './terms.ts';

export interface Test {
  check: Check;
  passes(): boolean;
}

/** What happens when one more parameter is bound. Its closures read the two cells. */
export interface Stage {
  /** The parameter's value, and the state that the earlier stages left: a row that starts at `offset`. */
  cells: { value: Value; rows: readonly Held[]; offset: number };
  /** Of this parameter alone, so they need no state. */
  ownTests: Test[];
  tests: Test[];
  /** The next state: the values of the largest terms that are known now and that later checks need. */
  carried: (() => Held)[];
  /** The work of one value in one state. */
  steps: number;
}

// Throwing is far slower than arithmetic.
const stepsPerError = 300;

/** One stage for each parameter of `order`; or with no parameters, one for the constant checks. */
export function stagesOf(
  checks: readonly Check[],
  order: readonly number[],
  terms: Terms,
  allowance: Allowance,
): Stage[] {
  const levels = new Map<Term, number>();
  const lastUses = new Map<Term, number>();
  function levelOf(term: Term): number {
    let level = levels.get(term);
    if (level !== undefined) return level;
    level = term.operands.length === 0 ? order.indexOf(term.parameters[0] ?? -1) : -1;
    for (const operand of term.operands) level = Math.max(level, levelOf(operand));
    for (const operand of term.operands) lastUses.set(operand, Math.max(level, lastUses.get(operand) ?? -1));
    levels.set(term, level);
    return level;
  }
  for (const { term } of checks) levelOf(term);

  let state: Term[] = [];
  return (order.length > 0 ? order : [-1]).map((_, level) => {
    const stage: Stage = {
      cells: { value: 0, rows: [], offset: 0 },
      ownTests: [],
      tests: [],
      carried: [],
      steps: 0,
    };
    const { cells } = stage;

    function resolveConstant(node: Expression): Compiled | undefined {
      const value = node.kind === 'name' ? terms.constants.get(node.name) : undefined;
      return value === undefined ? undefined : () => value;
    }
    function resolve(node: Expression): Compiled | undefined {
      stage.steps++;
      const term = terms.of(node);
      if (term.parameters.length === 0) {
        const held = holding(compile(node, resolveConstant, allowance), allowance)();
        return held instanceof Error ? () => release(held) : () => held;
      }
      const column = state.indexOf(term);
      if (column < 0) return node.kind === 'name' ? () => cells.value : undefined;
      return () => {
        const held = cells.rows[cells.offset + column]!;
        return typeof held === 'object' ? release(held) : held;
      };
    }

    for (const check of checks) {
      if (Math.max(0, levels.get(check.term)!) !== level) continue;
      const passes = testing(compile(check.term.expression, resolve, allowance), check, allowance);
      (check.term.parameters.length > 1 ? stage.tests : stage.ownTests).push({ check, passes });
    }
    const next: Term[] = [];
    for (const [term, lastUse] of lastUses) {
      if (lastUse > level && term.parameters.length > 0 && levels.get(term)! <= level) next.push(term);
    }
    stage.carried = next.map((term) => holding(compile(term.expression, resolve, allowance), allowance));
    spend(allowance, lastUses.size + stage.steps * state.length);
    state = next;
    return stage;
  });
}

function release(held: Held): Exclude<Held, Error> {
  if (held instanceof Error) throw held;
  return held;
}

// The error waits, because `B == 0 or A % B == 0` may never look at the term that failed.
function holding(compiled: Compiled, allowance: Allowance): () => Held {
  return () => {
    try {
      return compiled();
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      spend(allowance, stepsPerError);
      return error;
    }
  };
}

function testing(compiled: Compiled, check: Check, allowance: Allowance): () => boolean {
  return () => {
    try {
      const result = compiled();
      return typeof result === 'boolean' ? result : isTrue(result);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      if (!(error instanceof NoValueError)) throw new ConstraintError(check, error.message);
      spend(allowance, stepsPerError);
      return false;
    }
  };
}

/** A constraint that cannot be worked out. */
export class ConstraintError extends InputError {
  override name = 'ConstraintError';
  /** Into the definition's constraints. */
  readonly constraint: number;

  constructor({ constraint, text }: Pick<Check, 'constraint' | 'text'>, reason: string) {
    super(`In the constraint "${shorten(text)}": ${reason}`);
    this.constraint = constraint;
  }
}
