import { repeat } from '../../writer/code.ts';
import type { Dialect } from '../../writer/dialect.ts';
import type { Scope } from '../../writer/scope.ts';

/** The two parts are kept apart, so that a vector's lanes can belong to different transforms. */
export interface Complex {
  re: string;
  im: string;
}

/** Where complex arithmetic is written, and on how many lanes. */
export interface Algebra {
  dialect: Dialect;
  scope: Scope;
  lanes: number;
}

export function named({ dialect, scope, lanes }: Algebra, re: string, im: string): Complex {
  const type = dialect.reals(lanes);
  return { re: scope.value(type, 're', re), im: scope.value(type, 'im', im) };
}

const sum = (algebra: Algebra, a: Complex, b: Complex) =>
  named(algebra, `${a.re} + ${b.re}`, `${a.im} + ${b.im}`);

const difference = (algebra: Algebra, a: Complex, b: Complex) =>
  named(algebra, `${a.re} - ${b.re}`, `${a.im} - ${b.im}`);

export function product(algebra: Algebra, a: Complex, b: Complex): Complex {
  return named(algebra, `${a.re} * ${b.re} - ${a.im} * ${b.im}`, `${a.re} * ${b.im} + ${a.im} * ${b.re}`);
}

/** Turned by a part of a full turn. A quarter needs no multiplication. */
function turned(algebra: Algebra, z: Complex, turns: number): Complex {
  if (turns === 0) return z;
  if (turns === 0.25) return named(algebra, `-${z.im}`, z.re);
  if (turns === -0.25) return named(algebra, z.im, `-${z.re}`);
  const { literal } = algebra.dialect;
  const angle = 2 * Math.PI * turns;
  return product(algebra, z, { re: literal(Math.cos(angle)), im: literal(Math.sin(angle)) });
}

/** The DFT of a few points, written out in registers. `sign` is that of the exponent. */
export function butterfly(algebra: Algebra, points: Complex[], sign: number): Complex[] {
  const size = points.length;
  if (size === 1) return points;
  if (size % 2 === 1) return oddButterfly(algebra, points, sign);
  const half = (parity: number) =>
    butterfly(
      algebra,
      points.filter((_, index) => index % 2 === parity),
      sign,
    );
  const evens = half(0);
  const odds = half(1).map((z, index) => turned(algebra, z, (sign * index) / size));
  return [sum, difference].flatMap((join) => evens.map((even, index) => join(algebra, even, odds[index]!)));
}

/** Points that mirror each other share their cosine, and outputs that do share all their products. */
function oddButterfly(algebra: Algebra, [first, ...others]: Complex[], sign: number): Complex[] {
  const size = others.length + 1;
  const pairs = others.length / 2;
  const mirrored = (join: typeof sum) =>
    repeat(pairs, (index) => join(algebra, others[index]!, others.at(-1 - index)!));
  const [sums, differences] = [mirrored(sum), mirrored(difference)];

  function weighted(terms: Complex[], wave: (angle: number) => number, frequency: number): Complex {
    const weight = (index: number) =>
      algebra.dialect.literal(wave((2 * Math.PI * (index + 1) * frequency) / size));
    const part = (name: keyof Complex) =>
      terms.map((z, index) => `${weight(index)} * ${z[name]}`).join(' + ');
    return named(algebra, part('re'), part('im'));
  }

  const outputs = [sums.reduce((total, z) => sum(algebra, total, z), first!)];
  for (let frequency = 1; frequency <= pairs; frequency++) {
    const even = sum(algebra, first!, weighted(sums, Math.cos, frequency));
    const odd = turned(algebra, weighted(differences, Math.sin, frequency), sign / 4);
    outputs[frequency] = sum(algebra, even, odd);
    outputs[size - frequency] = difference(algebra, even, odd);
  }
  return outputs;
}
