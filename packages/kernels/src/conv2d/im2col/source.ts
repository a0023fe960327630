import type { Config } from '@tunefarm/plan';
import type { Sketch } from '../../tile/family.ts';
import type { PreparedOperand } from '../../tile/operand.ts';
import { advanceOf } from '../../tile/outer-knobs.ts';
import { productKernel } from '../../tile/product.ts';
import type { Tiling } from '../../tile/tiling.ts';
import { packView } from '../../tile/views.ts';
import { repeat } from '../../writer/code.ts';
import type { Dialect } from '../../writer/dialect.ts';
import {
  multiplyPatches,
  type PatchProduct,
  patchesSide,
  patchShape,
  patchView,
  sideOf,
} from '../patches.ts';

/**
 * The patch matrix is written straight into the order in which the product reads it, zeros included. So a
 * layer is two launches, and nothing is cleared, padded or cropped.
 */
export function draftIm2col(
  dialect: Dialect,
  product: PatchProduct,
  tiling: Tiling,
  weights: PreparedOperand,
  config: Config,
): Sketch {
  const { correlation, perImage } = product;
  const side = sideOf(tiling, patchesSide(product));
  const patches = packView(dialect, side, 'patches', patchView(product), { depth: tiling.inner?.width });
  const { parts, after } = multiplyPatches(dialect, product, patches, weights);
  const advance = advanceOf(patchShape(product), config);
  const kernels = [...patches.kernels, productKernel(dialect, { ...parts, tiling, batches: 1, advance })];
  const forImage = (image: number) => kernels.map((kernel) => ({ ...kernel, scalars: { image } }));
  const steps = perImage ? repeat(correlation.window.sizes.image, forImage).flat() : kernels;
  return { buffers: correlation.buffers, setup: weights.kernels, steps: [...steps, ...after] };
}
