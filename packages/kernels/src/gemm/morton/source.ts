import type { Config } from '@tunefarm/plan';
import type { Sketch } from '../../tile/family.ts';
import { innerTiling } from '../../tile/inner-knobs.ts';
import { type Matrix, packInPanels, readInPlace } from '../../tile/operand.ts';
import type { Side } from '../../tile/tiling.ts';
import type { Dialect } from '../../writer/dialect.ts';
import { type MatrixProduct, matricesOf, productShape, sketchOf } from '../product.ts';

/** In Morton order, all that an item loads for one vector of steps is one stretch of memory. */
export function draftMorton(dialect: Dialect, product: MatrixProduct, config: Config): Sketch {
  const shape = productShape(product.problem);
  const tiling = innerTiling(config, shape.extents);
  const prepare = (side: Side, matrix: Matrix, isMorton: boolean) =>
    isMorton
      ? packInPanels(dialect, side, matrix, { depth: Number(config.VECTOR) })
      : readInPlace(dialect, side, matrix);
  const matrices = matricesOf(product);
  const a = prepare(tiling.rows, matrices.a, config.MORTON_A === true);
  const b = prepare(tiling.columns, matrices.b, config.MORTON_B === true);
  return sketchOf(dialect, product, tiling, { a, b }, config);
}
