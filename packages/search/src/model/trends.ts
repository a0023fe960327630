import type { Parameter, Value } from '@tunefarm/space';
import { alignments, areNumbers, positions } from './values.ts';

/** What is believed, before any trial, of how speed rises with some quantity. In standard deviations. */
export interface Slope {
  expected: number;
  variance: number;
}

/** A quantity that follows from one parameter's value. */
export interface Trend {
  parameter: number;
  /** One per value. */
  quantities: number[];
  slope: Slope;
}

/** Rules of thumb that hold for most kernels. They rest on values alone, and trials overrule them. */
export function trendsOf(parameters: readonly Parameter[]): Trend[] {
  return parameters.flatMap(({ values }, parameter) =>
    [straight(values), aligned(values), moderate(values)].flatMap((trend) =>
      trend ? [{ parameter, ...trend }] : [],
    ),
  );
}

type Rule = Omit<Trend, 'parameter'> | undefined;

/** If more has been better so far, still more may be better yet. */
function straight(values: readonly Value[]): Rule {
  const slope = { expected: 0, variance: 0.5 };
  if (values.length === 2) return { quantities: [-0.5, 0.5], slope };
  if (values.length < 2 || !areNumbers(values)) return undefined;
  return { quantities: positions(values).map((position) => position - 0.5), slope };
}

/** Warps, vectors and cache lines come in powers of two. The rarer those are in a list, the more they stand out. */
function aligned(values: readonly Value[]): Rule {
  const flags = values.length > 2 && areNumbers(values) ? alignments(values) : undefined;
  if (!flags) return undefined;
  const share = flags.filter(Boolean).length / flags.length;
  return {
    quantities: flags.map((flag) => flag - share),
    slope: { expected: 2.4 * (1 - share), variance: 0.1 },
  };
}

/** A range that spans many doublings was drawn wide to be safe, so its ends are seldom the best. */
function moderate(values: readonly Value[]): Rule {
  if (values.length < 5 || !areNumbers(values)) return undefined;
  const sizes = values.filter((value) => value > 0).sort((a, b) => a - b);
  const doublings = sizes.length > 0 ? Math.log2(sizes.at(-1)! / sizes[0]!) : 0;
  if (doublings <= 4) return undefined;
  return {
    quantities: positions(values).map((position) => 0.4 - (2 * position - 1) ** 2),
    slope: { expected: 0.3, variance: 0.1 },
  };
}
