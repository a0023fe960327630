import type { PlanBuffer } from '@tunefarm/plan';
import { constant } from '../writer/code.ts';
import type { Dialect, Kernel } from '../writer/dialect.ts';

/** A table of complex numbers, and the kernel that fills it once, in a plan's setup. */
export interface Roots {
  table: PlanBuffer;
  kernel: Kernel;
}

function rootsTo(dialect: Dialect, name: string, count: number, sign: number, power: string): Roots {
  const table: PlanBuffer = { name, role: 'scratch', type: 'float', length: 2 * count };
  const body = [
    constant('i', dialect.globalId(0)),
    `const float halfTurns = (float)(${power}) / ${dialect.literal((sign * count) / 2)};`,
    dialect.store(table, 'i * 2', 2, dialect.vector(['cospi(halfTurns)', 'sinpi(halfTurns)'])),
  ];
  return { table, kernel: { name: `fill_${name}`, reads: [], writes: [table], global: [count], body } };
}

/** The `count` roots of unity, in order. */
export function rootsOfUnity(dialect: Dialect, count: number, sign: number): Roots {
  return rootsTo(dialect, `roots${count}`, count, sign, 'i');
}

/** What each point of a folded transform is turned by, half way: the root to the power of row times column. */
export function foldRoots(dialect: Dialect, rows: number, columns: number, sign: number): Roots {
  return rootsTo(dialect, 'turns', rows * columns, sign, `(i / ${columns}) * (i % ${columns})`);
}
