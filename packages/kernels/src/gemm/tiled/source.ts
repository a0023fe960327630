import { type Config, InputError } from '@tunefarm/plan';
import type { Sketch } from '../../tile/family.ts';
import { packInPanels, readInPlace } from '../../tile/operand.ts';
import { outerTiling } from '../../tile/outer-knobs.ts';
import type { Dialect } from '../../writer/dialect.ts';
import type { GemmProblem } from '../problem.ts';
import { type MatrixProduct, matricesOf, productShape, sketchOf } from '../product.ts';

/** Products in a row that share a b are one taller product, with fewer spare rows. */
function folded(problem: GemmProblem, fold: number): GemmProblem {
  const { m, batch, shareB } = problem;
  if (shareB % fold !== 0) throw new InputError(`FOLD=${fold} does not divide shareB=${shareB}.`);
  return { ...problem, m: m * fold, batch: batch / fold, shareB: shareB / fold };
}

export function draftTiled(dialect: Dialect, given: MatrixProduct, config: Config): Sketch {
  const product = { ...given, problem: folded(given.problem, Number(config.FOLD ?? 1)) };
  const shape = productShape(product.problem);
  const tiling = { ...outerTiling(shape.names, config, shape.extents), rowSteps: Number(config.A_VECTOR) };
  const matrices = matricesOf(product);
  const a = (config.PACK_A ? packInPanels : readInPlace)(dialect, tiling.rows, matrices.a);
  const b =
    config.PACK_B || config.IMAGE_B
      ? packInPanels(dialect, tiling.columns, matrices.b, { image: config.IMAGE_B === true })
      : readInPlace(dialect, tiling.columns, matrices.b);
  return sketchOf(dialect, product, tiling, { a, b }, config);
}
