import { elementBytes, type Parameter } from '@tunefarm/plan';
import type { Usage } from '../types.ts';
import type { Precision } from '../writer/dialect.ts';

/** A compiler keeps the operands of about this many steps in flight: one texel's channels. */
const stepsInFlight = 4;

/** What the configs of a family on the tile core use, by the knobs that it has. Staging's own needs are left out. */
export function tileUsage(
  parameters: readonly Parameter[],
  storage: Precision,
  arithmetic: Precision = 'float',
): Usage | undefined {
  const names = parameters.map(({ name }) => name);
  const has = (name: string) => names.includes(name);
  if (!['M_DIM', 'N_DIM', 'M_THR', 'N_THR', 'VECTOR'].every(has)) return undefined;
  // In the inner form, vectors run along the reduction.
  const isInner = has('DOT');
  const pass = isInner ? 'UNROLL * VECTOR' : has('K_BLK') ? 'K_BLK' : '1';
  const reals = isInner
    ? 'M_THR * N_THR * (1 if DOT else VECTOR) + VECTOR * (M_THR + N_THR)'
    : `M_THR * N_THR + min(${pass}, ${stepsInFlight}) * (M_THR + N_THR)`;
  const parts = has('SPLIT') ? ' * SPLIT' : '';
  const loaded = `${elementBytes[storage]} * ${pass} * (M_DIM * M_THR + N_DIM * N_THR)${parts}`;
  const local = [...(has('STAGE') ? ['STAGE'] : []), ...(has('SPLIT') ? ['SPLIT > 1'] : [])];
  return {
    groupItems: `M_DIM * N_DIM${parts}`,
    registers: arithmetic === 'half' ? `(${reals}) / 2` : reals,
    // What is staged is read from the cache once, so it need not stay there.
    groupBytes: has('STAGE') ? `(0 if STAGE else ${loaded})` : loaded,
    loadWidth: 'VECTOR',
    usesLocalMemory: local.join(' or ') || undefined,
    imageFlags: names.filter((name) => name.startsWith('IMAGE_') && name !== 'IMAGE_OUTPUT'),
  };
}
