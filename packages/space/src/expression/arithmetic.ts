import type { Allowance } from '../limits.ts';
import { binaryOperators, comparisons } from './operators.ts';
import type { BinaryOperator, Comparison, Result } from './syntax.ts';

type Operand = () => Result;

/**
 * The commonest operators get closures of their own, which settle ordinary numbers without a further
 * call. A space is mostly built before the JIT has woken, and until then each call counts.
 */
export function compileOperator(
  operator: BinaryOperator | Comparison,
  a: Operand,
  b: Operand,
  allowance: Allowance,
): Operand {
  const apply = operators[operator];
  switch (operator) {
    case '+':
      return () => {
        const x = a();
        const y = b();
        return typeof x === 'number' && typeof y === 'number' && x + y < large && x + y > 0
          ? x + y
          : apply(x, y, allowance);
      };
    case '*':
      return () => {
        const x = a();
        const y = b();
        return typeof x === 'number' && typeof y === 'number' && x * y < large && x * y > 0
          ? x * y
          : apply(x, y, allowance);
      };
    case '<=':
      return () => {
        const x = a();
        const y = b();
        return typeof x === 'number' && typeof y === 'number' ? x <= y : apply(x, y, allowance);
      };
    default:
      return () => apply(a(), b(), allowance);
  }
}

const operators = { ...binaryOperators, ...comparisons };
const large = 2 ** 30 - 1;
