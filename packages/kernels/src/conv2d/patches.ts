import { volumeOf } from '../operations/contraction.ts';
import type { Sizes } from '../tile/affine.ts';
import { flagKnob, isModestCopy, type Knobs } from '../tile/family.ts';
import type { PreparedOperand } from '../tile/operand.ts';
import { namesFor, type ProductShape } from '../tile/outer-knobs.ts';
import type { Product } from '../tile/product.ts';
import type { Side, Tiling } from '../tile/tiling.ts';
import type { View } from '../tile/views.ts';
import { pixelAccess } from '../window/window.ts';
import type { Dialect, Kernel } from '../writer/dialect.ts';
import { type Correlation, finishing, positionsOf, termsOf } from './correlation.ts';

/** A convolution as the product of its weights and its patch matrix: that of all images, or of one at a time. */
export interface PatchProduct {
  correlation: Correlation;
  filtersAre: Side['name'];
  perImage: boolean;
}

/** Vectors run along the axis that is fastest in the outputs, so that they are stored whole. */
export const filtersSide = ({ layout }: Correlation): Side['name'] => (layout === 'NHWC' ? 'column' : 'row');

export const patchesSide = ({ filtersAre }: PatchProduct): Side['name'] =>
  filtersAre === 'row' ? 'column' : 'row';

export const sideOf = ({ rows, columns }: Tiling, name: Side['name']): Side =>
  name === 'row' ? rows : columns;

function placesOf({ correlation, perImage }: PatchProduct): Sizes {
  const { p, q } = correlation.window.sizes;
  return perImage ? { p, q } : positionsOf(correlation);
}

/** The terms in the order in which the layout keeps them. */
export function patchSteps({ layout, window }: Correlation): Sizes {
  const { r, s, channel } = window.sizes;
  return layout === 'NHWC' ? { r, s, channel } : { channel, r, s };
}

export function patchView(product: PatchProduct): View {
  const { correlation } = product;
  return {
    access: pixelAccess(correlation.window),
    positions: placesOf(product),
    steps: patchSteps(correlation),
  };
}

/** `isPerImage` is an expression, where a knob decides that. */
export function patchShape(product: PatchProduct, isPerImage?: string): ProductShape {
  const { correlation, filtersAre } = product;
  const count = (perImage: boolean) => volumeOf(placesOf({ ...product, perImage }));
  const [positions, filters] = [count(product.perImage), volumeOf(correlation.filters)];
  const positionsText = isPerImage ? `(${count(true)} if ${isPerImage} else ${count(false)})` : positions;
  const bySide = <T>(ofFilters: T, ofPositions: T) =>
    filtersAre === 'row' ? { row: ofFilters, column: ofPositions } : { row: ofPositions, column: ofFilters };
  const texts = bySide<string | number>(filters, positionsText);
  return {
    names: namesFor(texts.row, texts.column),
    extents: bySide(filters, positions),
    steps: termsOf(correlation),
    flops: correlation.flops,
    orders: bySide('filters', 'positions'),
  };
}

/** The part of a product that every way to get the patches shares, and the kernels that follow it. */
export function multiplyPatches(
  dialect: Dialect,
  product: PatchProduct,
  patches: PreparedOperand,
  weights: PreparedOperand,
): { parts: Pick<Product, 'name' | 'operands' | 'result' | 'steps'>; after: Kernel[] } {
  const { correlation, filtersAre } = product;
  const { result, kernels } = finishing(dialect, correlation, { positions: placesOf(product), filtersAre });
  const [row, column] = filtersAre === 'row' ? [weights, patches] : [patches, weights];
  const operands = { row: row.operand, column: column.operand };
  return { parts: { name: correlation.name, operands, result, steps: termsOf(correlation) }, after: kernels };
}

const mostLaunchedImages = 256;

/** By default the patch matrix is made for one image at a time only where all of it would be too large. */
export function isPerImageByDefault(correlation: Correlation): boolean {
  const { image } = correlation.window.sizes;
  const elements = volumeOf(positionsOf(correlation)) * termsOf(correlation);
  return image > 1 && image <= mostLaunchedImages && !isModestCopy(elements);
}

export function perImageKnob(correlation: Correlation): Knobs {
  // Each image has launches of its own.
  return flagKnob('PER_IMAGE', isPerImageByDefault(correlation), {
    class: 'problem',
    name: 'images are several, and not too many',
    text: `not PER_IMAGE or 1 < batch <= ${mostLaunchedImages}`,
  });
}
