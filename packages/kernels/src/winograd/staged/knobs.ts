// What the non-fused families share: a kernel for each transform, round one batched product.
import type { Config, Constraint, Parameter } from '@tunefarm/plan';
import type { ConvShape } from '../../conv2d/shape.ts';
import { tileConstraints, tileExpressions, tileParameters } from '../../tile/knobs.ts';
import { stagingKnobs } from '../../tile/outer-knobs.ts';
import { type BlockKnobs, type Extents, fitBlock, leastPadding, namesOf } from '../fit.ts';
import { skew } from '../panels.ts';

/** Expressions for the sizes of the products, of which there is one for each state. */
export type ProductSizes = Record<'row' | 'column' | 'steps' | 'states', string>;

export const productNames = namesOf({ row: 'rows', column: 'columns' });

const productParameters = tileParameters(productNames);
const staging = stagingKnobs({ names: productNames });

export function stagedParameters(tiles: number[]): Parameter[] {
  return [
    { name: 'TILE', values: tiles },
    ...productParameters,
    ...staging.parameters!,
    // The vector width of the transforms.
    { name: 'LANES', values: [1, 2, 4, 8, 16] },
    { name: 'UNROLL', values: [false, true] },
  ];
}

/** `mostLanes` is the widest vector that some transform can use. */
export function stagedConstraints(sizes: ProductSizes, mostLanes: number, flops: number): Constraint[] {
  const { row, column, steps, states } = sizes;
  // At most what the constraints on spare rows and columns allow.
  const [rows, columns] = [`4 / 3 * ${row}`, `4 / 3 * (${column} + 15)`];
  const largest = `max(${rows} * ${steps}, ${steps} * ${columns}, ${rows} * ${columns})`;
  return [
    ...tileConstraints(namesOf(sizes), flops),
    ...staging.constraints!,
    { class: 'problem', name: 'pass fits', text: `K_BLK <= ${steps}` },
    // A transform writes whole vectors into the product's panels.
    { class: 'problem', name: 'lanes fit', text: `LANES <= min(VECTOR, ${mostLanes})` },
    // Written out in full, a larger tile outgrows instruction caches.
    { class: 'algorithm', name: 'unrolled tile is small', text: `not UNROLL or ${states} <= 64` },
    // On a GPU an item holds its whole tile in registers. A CPU's compiler does not widen these vectors.
    {
      class: 'hardware',
      name: 'lanes suit the device',
      text: `LANES == min(VECTOR, ${mostLanes}) if device.type == 'cpu' else LANES <= max(4, 256 / ${states})`,
    },
    {
      class: 'hardware',
      name: 'transformed buffers fit',
      text: `4 * ${states} * ${largest} <= min(device.maxMemAllocSize, 2 ** 32)`,
    },
  ];
}

/** Both operands and the result, each padded to whole blocks. */
export function stagedWorkspace(sizes: ProductSizes): string {
  const { coveredRows: rows, coveredColumns: columns } = tileExpressions(namesOf(sizes));
  return `4 * ${sizes.states} * ((${rows} + ${columns}) * ${sizes.steps} + ${rows} * ${columns} + ${3 * skew})`;
}

/** The sizes for one tile, as numbers. */
export type ProductCounts = Extents & { tile: number; steps: number; mostLanes: number };

function fitted(counts: ProductCounts, wish: BlockKnobs, stepsPerPass: number, staged = false): Config {
  const block = fitBlock(productParameters, counts, wish);
  return {
    TILE: counts.tile,
    ...block,
    K_BLK: Math.min(stepsPerPass, 2 ** Math.floor(Math.log2(counts.steps))),
    STAGE: staged && block.M_DIM * block.N_DIM > 1,
    ...staging.defaults,
    LANES: Math.min(block.VECTOR, counts.mostLanes),
    UNROLL: false,
  };
}

const statesOf = ({ filterWidth }: ConvShape, { tile }: ProductCounts) => (tile + filterWidth - 1) ** 2;

/** Groups of 8×8 items with 4×4 sums each, which any device runs. */
export function plainConfig(counts: ProductCounts): Config {
  return fitted(counts, { M_DIM: 8, M_THR: 4, N_DIM: 8, N_THR: 4, VECTOR: 4 }, 1);
}

/** Blocks of 64×64×8 in two padded local buffers, with 8×8 sums to an item. */
export function desktopConfig(shape: ConvShape, counts: ProductCounts): Config {
  const config = fitted(counts, { M_DIM: 8, M_THR: 8, N_DIM: 8, N_THR: 8, VECTOR: 4 }, 8, true);
  const isWhole = Number(config.M_DIM) * Number(config.N_DIM) >= 32;
  return {
    ...config,
    DOUBLE_BUFFER: isWhole,
    PAD_LOCAL: isWhole,
    LANES: 1,
    UNROLL: statesOf(shape, counts) <= 64,
  };
}

/** No local memory, and few registers. */
export function phoneConfig(shape: ConvShape, counts: ProductCounts): Config {
  const config = fitted(counts, { M_DIM: 4, M_THR: 4, N_DIM: 16, N_THR: 8, VECTOR: 4 }, 4);
  const states = statesOf(shape, counts);
  return { ...config, LANES: states <= 16 ? config.LANES! : 1, UNROLL: states <= 64 };
}

/** Groups of one item, whose sums fill most of 32 registers of 16 floats. */
export function cpuConfig(counts: ProductCounts): Config {
  const N_THR = leastPadding(counts.column, [64, 48, 32]);
  const M_THR = leastPadding(counts.row, { 64: [6, 5, 4], 48: [8, 7, 6], 32: [12, 8] }[N_THR]!);
  return fitted(counts, { M_DIM: 1, M_THR, N_DIM: 1, N_THR, VECTOR: 16 }, 4);
}
