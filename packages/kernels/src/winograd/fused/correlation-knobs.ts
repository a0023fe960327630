// What the fused correlations add to a block's knobs.
import type { Constraint, Parameter } from '@tunefarm/plan';
import type { Correlation } from '../correlation.ts';
import { skew } from '../panels.ts';
import { type BlockSizes, blockParameters } from './knobs.ts';
import { bankShift } from './stage.ts';

export const correlationParameters: Parameter[] = [
  ...blockParameters,
  // Whether the weights are transformed once, into workspace, or by every group as it goes.
  { name: 'SETUP', values: [false, true] },
  // How the items that write one column of a slice are kept from meeting in one bank of local memory.
  { name: 'BANKS', values: ['plain', 'padded', 'rotated'] },
];

export function correlationSizes({ weights }: Correlation, states: string, tiles: string): BlockSizes {
  return {
    row: tiles,
    column: `${weights.sizes.filter}`,
    depth: `${weights.sizes.channel}`,
    states,
    stagesColumns: 'not SETUP',
    padded: "BANKS == 'padded'",
    halves: 'false',
  };
}

/** `matrices` is an expression for the states of all parts of the filter. */
export function weightsWorkspace({ weights }: Correlation, matrices: string): string {
  const { filter, channel } = weights.sizes;
  const covered = `ceil(${filter} / (N_DIM * N_THR)) * N_DIM * N_THR`;
  return `(4 * ${matrices} * (${channel} * ${covered} + ${skew}) if SETUP else 0)`;
}

export function correlationConstraints(correlation: Correlation, matrices: string): Constraint[] {
  return [
    {
      class: 'algorithm',
      name: 'banks can conflict',
      text: `BANKS == 'plain' or (not SERIAL and K_BLK > 1 and M_DIM * M_THR > ${bankShift})`,
    },
    {
      class: 'hardware',
      name: 'local memory has banks',
      text: "BANKS == 'plain' or device.localMemDedicated",
    },
    {
      class: 'hardware',
      name: 'transformed weights fit',
      text: `${weightsWorkspace(correlation, matrices)} <= min(device.maxMemAllocSize, 2 ** 32)`,
    },
  ];
}
