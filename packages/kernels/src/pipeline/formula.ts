import { weightedSum } from '../stencil/grid/taps.ts';
import type { Dialect } from '../writer/dialect.ts';
import type { Operator, Term, Test } from './terms.ts';

/** Where a formula is written. Both methods give something that can stand as an operand. */
interface Site {
  read(grid: number, offset: number[]): string;
  define(expression: string): string;
}

function applied(operator: Operator, operands: string[]): string {
  if (operator === 'negate') return `-${operands[0]}`;
  if (/^\W$/.test(operator)) return operands.join(` ${operator} `);
  return `${operator === 'abs' ? 'fabs' : operator}(${operands.join(', ')})`;
}

/** The same operations in the same order at every vector width, so that all variants take the same decisions. */
export function writeTerm(dialect: Dialect, vector: number, site: Site, root: Term): string {
  function value(term: Term): string {
    switch (term.kind) {
      case 'number':
        return site.define(dialect.splat(dialect.literal(term.value), vector));
      case 'read':
        return site.read(term.grid, term.offset);
      case 'taps': {
        const terms = term.taps.map(({ offset, weight }) => ({
          weight,
          value: site.read(term.grid, offset),
        }));
        return site.define(weightedSum(dialect, terms));
      }
      case 'apply':
        return site.define(applied(term.operator, term.operands.map(value)));
      case 'power':
        return site.define(Array(term.exponent).fill(value(term.operands[0])).join(' * '));
      case 'choice':
        return site.define(`${condition(term.test)} ? ${term.operands.map(value).join(' : ')}`);
    }
  }

  function condition(test: Test): string {
    if (test.kind === 'compare') return `(${test.operands.map(value).join(` ${test.operator} `)})`;
    const parts = test.tests.map(condition);
    return test.kind === 'not' ? `(!${parts[0]})` : `(${parts.join(test.kind === 'and' ? ' && ' : ' || ')})`;
  }

  return value(root);
}
