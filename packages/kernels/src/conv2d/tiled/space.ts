import type { Config } from '@tunefarm/plan';
import { volumeOf } from '../../operations/contraction.ts';
import { scratch, type Tuning } from '../../tile/family.ts';
import {
  fewSpare,
  groupSides,
  passLengths,
  stagingIsShared,
  tileParameters,
  vectorTileConstraints,
} from '../../tile/knobs.ts';
import { forGpus, namesFor } from '../../tile/outer-knobs.ts';
import { fitTile, largestFitting, type Wanted } from '../../tile/presets.ts';
import { borderedLength } from '../../window/copies.ts';
import { type Correlation, unpooledScratch } from '../correlation.ts';
import { packKnob } from '../weights.ts';

/** The floats that a preset stages. Two groups' worth fit any GPU with 32 KB of local memory. */
const mostStaged = 4096;

/** M_DIM counts a group's output lines, and M_THR an item's outputs along its line. */
export function tuneTiled(correlation: Correlation): Tuning {
  const { window, flops } = correlation;
  const { p, q, r, s, channel } = window.sizes;
  const { stride } = window;
  const names = namesFor(q, 'filters');
  const extents = { row: q, column: volumeOf(correlation.filters) };

  function fit({ group, tile, vector }: Omit<Wanted, 'pass'>): Config {
    const rows = Math.min(tile[0], (512 * Math.min(vector, extents.column)) / (s * tile[1]));
    const wanted: Wanted = { group: [1, group[1]], tile: [rows, tile[1]], vector, pass: 1 };
    const { N_DIM } = fitTile({ names, extents: { ...extents, row: 1 }, steps: 1 }, wanted);
    const M_DIM = largestFitting(groupSides, Math.min(group[0], p), p);
    return { ...fitTile({ names, extents, steps: 1 }, wanted), M_DIM, N_DIM: N_DIM!, STAGE: false };
  }

  function staged(config: Config): Config {
    const { M_DIM, N_DIM, M_THR } = config as Record<string, number>;
    const room = mostStaged / (((M_DIM! - 1) * stride + r) * ((M_THR! - 1) * stride + s));
    if (room < 1 || M_DIM! * N_DIM! === 1) return config;
    return { ...config, STAGE: true, K_BLK: largestFitting(passLengths, Math.min(4, room, channel)) };
  }

  const pixels = `((M_DIM - 1) * ${stride} + ${r}) * ((M_THR - 1) * ${stride} + ${s})`;
  return {
    knobs: [
      {
        parameters: tileParameters(names),
        defaults: fit({ group: [8, 8], tile: [4, 4], vector: 4 }),
        constraints: [
          ...vectorTileConstraints(names, flops),
          stagingIsShared,
          { class: 'algorithm', name: 'pass is short', text: `${s} * M_THR * N_THR <= 512 * VECTOR` },
          // A pass is the channels that are staged together.
          { class: 'problem', name: 'pass fits', text: `K_BLK <= (${channel} if STAGE else 1)` },
          { class: 'problem', name: 'lines fit', text: `M_DIM <= ${p}` },
          fewSpare('lines', 'M_DIM', String(p)),
          fewSpare('rows', 'M_THR', String(q)),
          {
            class: 'hardware',
            name: 'two groups fit local memory',
            text: `not STAGE or 8 * K_BLK * ${pixels} <= device.localMemSize`,
          },
          ...forGpus('staging', 'STAGE', flops),
        ],
      },
      scratch('the bordered copy', window.images.buffer.type, borderedLength(window)),
      packKnob(correlation, names, 'column'),
      unpooledScratch(correlation),
    ],
    presets: {
      cpu: fit({ group: [1, 1], tile: [7, 32], vector: 16 }),
      phone: fit({ group: [8, 8], tile: [8, 4], vector: 4 }),
      boda: staged(fit({ group: [8, 16], tile: [8, 8], vector: 4 })),
    },
  };
}
