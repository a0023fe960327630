import type { Config } from '@tunefarm/plan';
import { combine, flagKnob, type Knobs, knob, type Tuning } from '../../tile/family.ts';
import { columnTiles, tileExpressions } from '../../tile/knobs.ts';
import {
  columnImageKnob,
  namesFor,
  outerKnobs,
  type ProductShape,
  packedCopy,
  stagingKnobs,
} from '../../tile/outer-knobs.ts';
import {
  cpuPresets,
  desktopTile,
  fitStaged,
  fitsAnyImage,
  fitTile,
  largestFitting,
  phoneTile,
  type Wanted,
} from '../../tile/presets.ts';
import type { GemmProblem } from '../problem.ts';
import { productShape } from '../product.ts';

const folds = [1, 2, 3, 4, 5, 8, 16, 32];
/** With this few rows, the time goes into streaming b, which is faster the more of each row an item reads. */
const fewRows = 3;
const wideTiles = [128, 192, 256, 384, 512];

export function tuneTiled(problem: GemmProblem): Tuning {
  const { k, batch, transA, shareB, storage } = problem;
  const canFold = shareB > 1 && !transA;
  const shape = productShape(problem, namesFor(canFold ? '(m * FOLD)' : 'm', 'n'));
  const { rowBlocks, columnBlocks } = tileExpressions(shape.names);
  const fold = folds.findLast((each) => canFold && shareB % each === 0) ?? 1;
  const foldedShape = productShape({ ...problem, m: problem.m * fold });
  const isPackingWorthIt = problem.transB || problem.m * fold >= 32;
  const cpu = cpuPresets(foldedShape, { PACK_B: isPackingWorthIt, FOLD: fold });
  const streamsB = problem.m * fold <= fewRows && !isPackingWorthIt;
  return {
    knobs: [
      outerKnobs(streamsB ? { ...shape, columnTiles: [...columnTiles, ...wideTiles] } : shape),
      stagingKnobs(shape),
      flagKnob('PACK_A', false),
      packedCopy('packed a', storage, shape.names, 'row', `(${batch} // FOLD) * ${k}`, 'PACK_A'),
      operandKnobs(problem, shape, 'not STAGE and not PACK_A'),
      knob('FOLD', folds, {
        class: 'problem',
        name: 'folded rows are neighbours',
        text: canFold ? `${shareB} % FOLD == 0` : 'FOLD == 1',
      }),
      knob('BAND', [0, 4, 16, 64], {
        class: 'problem',
        name: 'bands are several',
        text: `BAND == 0 or (min(${rowBlocks}, ${columnBlocks}) > 1 and 2 * BAND <= (${rowBlocks} if ORDER == 'm' else ${columnBlocks}))`,
      }),
    ],
    presets: {
      ...cpu,
      ...(streamsB && { cpu: widened(cpu.cpu!, problem.n) }),
      phone: withVectorsOfA(problem, fitTile(shape, phoneTile)),
      adreno: adrenoPreset(problem, shape),
      boda: fitStaged(shape, desktopTile),
      'double-buffered': { ...doubleBuffered(foldedShape), FOLD: fold },
    },
  };
}

/** As wide as 24 vectors of sums allow, with at least 8 blocks left for the cores to share. */
function widened(tile: Config, n: number): Config {
  const most = Math.min((24 * Number(tile.VECTOR)) / Number(tile.M_THR), 256, n / 8);
  return { ...tile, N_THR: Math.max(Number(tile.N_THR), largestFitting(wideTiles, most, n)) };
}

/** How b is kept, and how a is loaded where `isAInPlace` holds. */
export function operandKnobs(problem: GemmProblem, shape: ProductShape, isAInPlace: string): Knobs {
  const { k, batch, transA, shareB, storage } = problem;
  const steps = (batch / shareB) * k;
  return combine(
    flagKnob('PACK_B', false),
    columnImageKnob('IMAGE_B', shape, steps),
    packedCopy('packed b', storage, shape.names, 'column', steps, '(PACK_B or IMAGE_B)'),
    { constraints: [{ class: 'algorithm', name: 'b has one copy', text: 'not (PACK_B and IMAGE_B)' }] },
    knob('A_VECTOR', [1, 2, 4], {
      class: 'algorithm',
      name: 'vectors of a lie along k',
      text: transA ? 'A_VECTOR == 1' : `A_VECTOR == 1 or (${isAInPlace} and A_VECTOR <= K_BLK)`,
    }),
  );
}

export function withVectorsOfA({ transA }: GemmProblem, tile: Config): Config {
  return { ...tile, A_VECTOR: transA ? 1 : Math.min(4, Number(tile.K_BLK)) };
}

/** Qualcomm's: 8×4 sums to an item, b through the texture cache, and a in 4-vectors through the other. */
export function adrenoPreset(problem: GemmProblem, shape: ProductShape): Config {
  const { n, k, batch, shareB } = problem;
  const tile = fitTile(shape, { group: [8, 8], tile: [8, 4], vector: 4, pass: 4 });
  const fits = tile.VECTOR === 4 && fitsAnyImage(n / 3, (batch / shareB) * k);
  return { ...withVectorsOfA(problem, tile), IMAGE_B: fits };
}

/** Blocks of 64×64×8 for 64 items, in padded local memory that holds two passes. */
function doubleBuffered(shape: ProductShape): Config {
  const wanted: Wanted = { group: [8, 8], tile: [8, 8], vector: 4, pass: 8 };
  const { M_DIM, N_DIM, M_THR, N_THR } = fitTile(shape, wanted) as Record<string, number>;
  // A group that had to shrink cannot hold as long a pass in its registers.
  const pass = Math.min(wanted.pass, (32 * M_DIM! * N_DIM!) / (M_DIM! * M_THR! + N_DIM! * N_THR!));
  const tile = fitStaged(shape, { ...wanted, pass });
  return { ...tile, DOUBLE_BUFFER: tile.STAGE!, PAD_LOCAL: tile.STAGE! };
}
