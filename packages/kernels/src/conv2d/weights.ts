import { volumeOf } from '../operations/contraction.ts';
import type { Sizes } from '../tile/affine.ts';
import { combine, flagKnob, isModestCopy, type Knobs } from '../tile/family.ts';
import type { TileNames } from '../tile/knobs.ts';
import type { PreparedOperand } from '../tile/operand.ts';
import { packedCopy } from '../tile/outer-knobs.ts';
import type { Side } from '../tile/tiling.ts';
import { prepareView } from '../tile/views.ts';
import type { Dialect } from '../writer/dialect.ts';
import { type Correlation, termsOf } from './correlation.ts';

/** The order in which a family takes the terms of a sum. */
export interface Reduction {
  loops?: Sizes;
  steps: Sizes;
}

/** PACK: whether the weights are copied into panels, once, in the plan's setup. */
export function packKnob(correlation: Correlation, names: TileNames, side: Side['name']): Knobs {
  const terms = termsOf(correlation);
  return combine(
    flagKnob('PACK', isModestCopy(terms * volumeOf(correlation.filters))),
    packedCopy('packed weights', correlation.weights.buffer.type, names, side, terms, 'PACK'),
  );
}

export function prepareWeights(
  dialect: Dialect,
  side: Side,
  { weights, filters }: Correlation,
  reduction: Reduction,
  isPacked: boolean,
): PreparedOperand {
  return prepareView(dialect, side, { access: weights, positions: filters, ...reduction }, isPacked);
}
