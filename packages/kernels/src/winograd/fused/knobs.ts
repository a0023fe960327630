// The block of a fused kernel: its knobs, what they must satisfy, and good values for them.
import type { Config, Constraint, Parameter } from '@tunefarm/plan';
import { fewSpare, vectorTileConstraints } from '../../tile/knobs.ts';
import { type BlockKnobs, type Extents, fitBlock, leastPadding, namesOf } from '../fit.ts';
import { skew } from '../panels.ts';
import { bankShift } from './stage.ts';

export const blockParameters: Parameter[] = [
  { name: 'M_DIM', values: [1, 2, 3, 4, 8, 16] },
  { name: 'N_DIM', values: [1, 2, 4, 8] },
  { name: 'M_THR', values: [1, 2, 4, 6, 8, 16] },
  { name: 'N_THR', values: [1, 2, 4, 8, 16, 32, 48, 64] },
  { name: 'VECTOR', values: [1, 2, 4, 8, 16] },
  { name: 'K_BLK', values: [1, 2, 4, 8, 16, 32, 64, 128] },
  { name: 'SERIAL', values: [false, true] },
  { name: 'BUFFERS', values: [1, 2] },
];

/** Expressions. `depth` is the steps that slices are cut from. */
export interface BlockSizes extends Record<'row' | 'column' | 'depth' | 'states', string> {
  /** Whether the columns go through local memory too. */
  stagesColumns: string;
  padded: string;
  halves: string;
}

function localBytes({ states, stagesColumns, padded, halves }: BlockSizes): string {
  const [rows, columns] = ['M_DIM * M_THR', 'N_DIM * N_THR'];
  const stages = (stage: (slots: string) => string) =>
    `(${stage(rows)} + (${stage(columns)} if ${stagesColumns} else 0))`;
  const inTurn = `${stages((slots) => `K_BLK * ${slots} + ${skew}`)} + ${rows} * ${columns} + ${skew}`;
  const together = stages((slots) => `K_BLK * ${slots} + ((K_BLK + 1) * ${bankShift} if ${padded} else 0)`);
  const largest = `max(BUFFERS * ${together} / (2 if ${halves} else 1), M_DIM * ${columns})`;
  return `4 * ${states} * (${inTurn} if SERIAL else ${largest})`;
}

/** `plain` is the default config. */
export function blockConstraints(sizes: BlockSizes, flops: number, plain: Config): Constraint[] {
  const { depth, states } = sizes;
  const items = `${states} * M_DIM * N_DIM`;
  const isPlain = blockParameters.map(({ name }) => `${name} == ${plain[name]}`).join(' and ');
  return [
    ...vectorTileConstraints(namesOf(sizes), flops),
    fewSpare('rows', 'M_DIM * M_THR', sizes.row),
    // Without barriers there is nothing for a second buffer to save.
    {
      class: 'algorithm',
      name: 'two buffers take turns',
      text: `BUFFERS == 1 or (not SERIAL and K_BLK < ${depth})`,
    },
    // Items write a slice out in full. A lone item loops over it, and pays for each slice by storing its sums.
    {
      class: 'algorithm',
      name: 'slice suits the jobs',
      text: `2 * K_BLK > min(16, ${depth}) if SERIAL else K_BLK <= 16 and K_BLK * M_THR * N_THR <= 512 * VECTOR`,
    },
    { class: 'problem', name: 'slice fits', text: `K_BLK < 2 * ${depth}` },
    {
      class: 'hardware',
      name: 'jobs fit the device',
      text: `device.type == 'cpu' if SERIAL else ${items} <= min(device.maxWorkGroupSize, device.maxWorkItemSizeX)`,
    },
    { class: 'hardware', name: 'local memory fits', text: `${localBytes(sizes)} <= device.localMemSize` },
    // A CPU stores and reloads every item's sums at each barrier, and a large run would take seconds.
    ...(flops < 1e8
      ? []
      : [
          {
            class: 'hardware',
            name: 'a CPU works in turn',
            text: `device.type != 'cpu' or SERIAL or (${isPlain})`,
          } as const,
        ]),
  ];
}

/** The additions that follow one another in a sum of `parts` times `depth` steps. */
export function chainOf(depth: string, parts = 1): string {
  return `(K_BLK + ${parts} * ${depth} / K_BLK if SERIAL else ${parts} * ${depth})`;
}

/** The sizes of one kernel's products, as numbers. */
export interface BlockCounts extends Extents {
  depth: number;
  states: number;
  stagesColumns: boolean;
}

/** The longest slice up to `wish` that the problem fills and for which a state has `floats` of room. */
function sliceFor(counts: BlockCounts, block: BlockKnobs, wish: number, floats: number): number {
  const slots = block.M_DIM * block.M_THR + (counts.stagesColumns ? block.N_DIM * block.N_THR : 0);
  return (
    [128, 64, 32, 16, 8, 4, 2].find(
      (depth) => depth <= wish && depth < 2 * counts.depth && depth * slots <= floats,
    ) ?? 1
  );
}

/** A block with an item for each job, shrunk to the problem, and with a slice that fits `localBytes`. */
export function groupBlock(counts: BlockCounts, wish: BlockKnobs, localBytes: number, buffers = 1): Config {
  const block = fitBlock(blockParameters, counts, wish);
  const K_BLK = sliceFor(counts, block, 8, localBytes / 4 / counts.states / buffers);
  return { ...block, K_BLK, SERIAL: false, BUFFERS: K_BLK < counts.depth ? buffers : 1 };
}

/** With 4×4 sums to an item, up to 128 items, and the 4 KiB of local memory that the smallest phones have. */
export function plainBlock(counts: BlockCounts, localBytes = 4096): Config {
  const jobs = 128 / counts.states;
  const [M_DIM, N_DIM] = [jobs >= 16 ? 4 : jobs >= 4 ? 2 : 1, jobs >= 8 ? 4 : jobs >= 2 ? 2 : 1];
  return groupBlock(counts, { M_DIM, N_DIM, M_THR: 4, N_THR: 4, VECTOR: 4 }, localBytes);
}

/** The local memory that a CPU preset takes: half of a large L2 cache. */
const cpuCacheBytes = 512 * 1024;

/** For a lone item: sums that fill most of 32 registers of 16 floats, in a block that leaves room for a slice. */
export function cpuBlock(counts: BlockCounts, wish: Partial<BlockKnobs>, slice: number): Config {
  const N_THR = leastPadding(counts.column, [64, 48, 32]);
  const tile = { M_DIM: 1, M_THR: N_THR === 64 ? 6 : 8, N_THR, VECTOR: 16, ...wish };
  const [wide, narrow] = [wish.N_DIM ?? 1, 1].map((N_DIM) => {
    const block = fitBlock(blockParameters, counts, { ...tile, N_DIM });
    const sums = block.M_DIM * block.M_THR * block.N_DIM * block.N_THR;
    const K_BLK = sliceFor(counts, block, slice, cpuCacheBytes / 4 / counts.states - sums - 3 * skew);
    return { ...block, K_BLK, SERIAL: true, BUFFERS: 1 };
  });
  return 2 * wide!.K_BLK >= narrow!.K_BLK ? wide! : narrow!;
}
