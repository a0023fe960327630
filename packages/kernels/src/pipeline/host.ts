// Outputs in float64, each with a bound on how far arithmetic in floats can stray from it.
import { InputError, type RandomFill, randomElement } from '@tunefarm/plan';
import type { PipelineProblem } from './problem.ts';
import type { Comparison, Operator, Term, Test } from './terms.ts';

/** The error is infinite where rounding could tip a decision, so that floats may give anything. */
interface Estimate {
  value: number;
  error: number;
}

/** One unit in the last place. OpenCL allows a quotient or a root three. */
const ulp = 2 ** -23;
const zero: Estimate = { value: 0, error: 0 };

const rounded = (value: number, error: number, ulps = 0.5) => ({
  value,
  error: error + ulps * ulp * Math.abs(value),
});
const undecided = ({ value }: Estimate) => ({ value, error: Number.POSITIVE_INFINITY });

/** A value that is read twice, as an edge repeats it, is equal to itself however it was rounded. */
function areDistinct(a: Estimate, b: Estimate): boolean {
  return a === b || a.error + b.error === 0 || Math.abs(a.value - b.value) > a.error + b.error;
}

function stepped(round: (value: number) => number, { value, error }: Estimate): Estimate {
  const result = { value: round(value), error: 0 };
  return round(value - error) === round(value + error) ? result : undecided(result);
}

function picked(chosen: Estimate, a: Estimate, b: Estimate): Estimate {
  return areDistinct(a, b) ? chosen : { value: chosen.value, error: Math.max(a.error, b.error) };
}

const operators: Record<Operator, (a: Estimate, b: Estimate) => Estimate> = {
  '+': (a, b) => rounded(a.value + b.value, a.error + b.error),
  '-': (a, b) => rounded(a.value - b.value, a.error + b.error),
  '*': (a, b) =>
    rounded(a.value * b.value, Math.abs(a.value) * b.error + Math.abs(b.value) * a.error + a.error * b.error),
  '/': ({ value, error }, b) =>
    rounded(
      value / b.value,
      (error + Math.abs(value / b.value) * b.error) / Math.max(0, Math.abs(b.value) - b.error),
      3,
    ),
  negate: ({ value, error }) => ({ value: -value, error }),
  abs: ({ value, error }) => ({ value: Math.abs(value), error }),
  sqrt: ({ value, error }) =>
    rounded(Math.sqrt(value), Math.sqrt(value + error) - Math.sqrt(Math.max(0, value - error)), 3),
  min: (a, b) => picked(a.value <= b.value ? a : b, a, b),
  max: (a, b) => picked(a.value >= b.value ? a : b, a, b),
  floor: (a) => stepped(Math.floor, a),
  ceil: (a) => stepped(Math.ceil, a),
};

const comparisons: Record<Comparison, (a: number, b: number) => boolean> = {
  '<': (a, b) => a < b,
  '<=': (a, b) => a <= b,
  '>': (a, b) => a > b,
  '>=': (a, b) => a >= b,
  '==': (a, b) => a === b,
  '!=': (a, b) => a !== b,
};

function estimate(root: Term, read: (grid: number, offset: number[]) => Estimate): Estimate {
  let isDecided = true;
  function holds(test: Test): boolean {
    if (test.kind === 'not') return !holds(test.tests[0]!);
    if (test.kind !== 'compare')
      return test.kind === 'and' ? test.tests.every(holds) : test.tests.some(holds);
    const [a, b] = [of(test.operands[0]), of(test.operands[1])];
    isDecided &&= areDistinct(a, b);
    return comparisons[test.operator](a.value, b.value);
  }
  function of(term: Term): Estimate {
    switch (term.kind) {
      case 'number':
        return { value: term.value, error: 0 };
      case 'read':
        return read(term.grid, term.offset);
      case 'taps': {
        const sum = { ...zero };
        for (const { offset, weight } of term.taps) {
          const { value, error } = read(term.grid, offset);
          sum.value += weight * value;
          sum.error += Math.abs(weight) * (error + (term.taps.length / 2) * ulp * Math.abs(value));
        }
        return sum;
      }
      case 'apply': {
        const [a, b = zero] = term.operands.map(of);
        return operators[term.operator](a!, b);
      }
      case 'power':
        return Array<Estimate>(term.exponent).fill(of(term.operands[0])).reduce(operators['*']);
      case 'choice':
        return of(term.operands[holds(term.test) ? 0 : 1]);
    }
  }
  const result = of(root);
  return isDecided && !Number.isNaN(result.error) ? result : undecided(result);
}

/** Gives any point of any grid. Each is computed once, when it is first needed; after `mostReads`, all are undecided. */
export function createHost(
  { graph, sizes, border }: PipelineProblem,
  fills: RandomFill[],
  mostReads: number,
) {
  const [width, height] = sizes as [number, number];
  const known = graph.names.map(() => new Map<number, Estimate>());
  let reads = 0;

  function compute(grid: number, x: number, y: number): Estimate {
    const stage = graph.stages[grid - fills.length];
    if (!stage) return { value: randomElement(fills[grid]!, 'float', y * width + x), error: 0 };
    const result = estimate(stage.term, (source, [dx, dy]) => at(source, x + dx!, y + dy!));
    if (reads > mostReads) return undecided(zero);
    if (Number.isFinite(Math.fround(result.value))) return result;
    throw new InputError(
      `The stage "${graph.names[grid]}" gives ${Math.fround(result.value)} at (${x}, ${y}), so no variant could be verified. ` +
        `Inputs are random in [${fills[0]!.min}, ${fills[0]!.max}): give another "range", or guard the stage.`,
    );
  }

  function at(grid: number, x: number, y: number): Estimate {
    if (++reads > mostReads) return zero;
    const [column, row] = [Math.max(0, Math.min(x, width - 1)), Math.max(0, Math.min(y, height - 1))];
    if (border === 'zero' && (column !== x || row !== y)) return zero;
    const index = row * width + column;
    if (!known[grid]!.has(index)) known[grid]!.set(index, compute(grid, column, row));
    return known[grid]!.get(index)!;
  }

  return (grid: number, index: number): Estimate => {
    const result = at(grid, index % width, Math.floor(index / width));
    return reads > mostReads ? undecided(zero) : result;
  };
}
