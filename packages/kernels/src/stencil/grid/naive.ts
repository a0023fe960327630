// For references, which share no border code with the families: one item, one point, every read checked.
import type { PlanBuffer } from '@tunefarm/plan';
import { type Code, constant } from '../../writer/code.ts';
import type { Axis, Dialect } from '../../writer/dialect.ts';
import { plus, times } from '../../writer/indices.ts';
import { coordinates, type Domain, stridesOf } from './layout.ts';

/** The launch has exactly the domain's sizes. */
export function declarePoint(dialect: Dialect, { sizes }: Domain): Code {
  return sizes.map((_, axis) => constant(coordinates[axis]!, dialect.globalId(axis as Axis)));
}

export function indexOfPoint({ sizes }: Domain, offset: number[] = []): string {
  const terms = stridesOf(sizes).map((stride, axis) => {
    const [name, step] = [coordinates[axis]!, offset[axis]];
    return times(step ? `min(max(${plus(name, step)}, 0), ${sizes[axis]! - 1})` : name, stride);
  });
  return String(plus(...terms));
}

/** The condition that all these offsets lead to points of the domain. */
export function allWithin({ sizes }: Domain, offsets: number[][]): string {
  const tests = offsets.flatMap((offset) =>
    offset.map((step, axis) => `${plus(coordinates[axis]!, step)} ${step < 0 ? '>= 0' : `< ${sizes[axis]}`}`),
  );
  return tests.join(' && ');
}

export function readChecked(dialect: Dialect, domain: Domain, buffer: PlanBuffer, offset: number[]): string {
  const nearest = dialect.load(buffer, indexOfPoint(domain, offset), 1);
  return domain.border === 'zero'
    ? `(${allWithin(domain, [offset])} ? ${nearest} : ${dialect.zero(1)})`
    : nearest;
}
