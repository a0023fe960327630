import type { Config, Constraint, Parameter } from '@tunefarm/plan';
import { type ConvShape, convFlops, outputSize } from '../../conv2d/shape.ts';
import { amplificationOf, byValue, errorEstimate } from '../../winograd/estimates.ts';
import { numbered } from '../../winograd/fit.ts';
import { squareGrid, tileCount } from '../../winograd/grid.ts';
import { widestVector } from '../../winograd/lanes.ts';
import {
  fewerTiles,
  type OutputSize,
  squareExpressions,
  tileSides,
  tilesByCost,
} from '../../winograd/square.ts';
import {
  cpuConfig,
  desktopConfig,
  type ProductCounts,
  type ProductSizes,
  phoneConfig,
  plainConfig,
  stagedConstraints,
  stagedParameters,
  stagedWorkspace,
} from '../../winograd/staged/knobs.ts';

export const parameters = (shape: ConvShape): Parameter[] => stagedParameters(tileSides(shape));

export function gradientSize(shape: ConvShape): OutputSize {
  const { outputHeight, outputWidth } = outputSize(shape);
  return { batch: shape.batch, height: outputHeight, width: outputWidth };
}

export function productCounts(shape: ConvShape, tile: number): ProductCounts {
  const { filters, channels } = shape;
  return {
    tile,
    row: filters,
    column: channels,
    steps: tileCount(squareGrid(gradientSize(shape), tile)),
    mostLanes: Math.max(widestVector(16, filters), widestVector(16, channels)),
  };
}

function productSizes(shape: ConvShape): ProductSizes {
  const { states, tiles } = squareExpressions(shape, gradientSize(shape));
  return { row: 'filters', column: 'channels', steps: tiles, states };
}

export function constraints(shape: ConvShape): Constraint[] {
  return [
    fewerTiles(tileSides(shape), gradientSize(shape)),
    ...stagedConstraints(productSizes(shape), productCounts(shape, 2).mostLanes, convFlops(shape)),
  ];
}

export function estimates(shape: ConvShape) {
  const { batch, height, width } = gradientSize(shape);
  const sizes = productSizes(shape);
  return {
    workspace: stagedWorkspace(sizes),
    error: errorEstimate(shape, {
      amplification: byValue('TILE', tileSides(shape), (tile) => amplificationOf(shape.filterWidth, tile, 2)),
      chain: sizes.steps,
      terms: batch * height * width,
    }),
  };
}

export const defaultConfig = (shape: ConvShape): Config => plainConfig(productCounts(shape, 2));

export function presets(shape: ConvShape): Record<string, Config> {
  // Writing a sum and reading it back takes as long as about 40 products.
  const ranked = tilesByCost(shape, gradientSize(shape), 1, (states, tiles) => states * (tiles + 40)).map(
    (tile) => productCounts(shape, tile),
  );
  return {
    ...numbered('cpu', ranked.slice(0, 2).map(cpuConfig)),
    desktop: desktopConfig(shape, ranked[0]!),
    phone: phoneConfig(shape, ranked[0]!),
  };
}
