import type { Conv2dProblem } from './problem.ts';

const alexnet = { batch: 128, layout: 'CHWN', storage: 'float' } as const;
const input = (channels: number, side: number) => ({ channels, height: side, width: side });
const bank = (filters: number, side: number) => ({ filters, filterHeight: side, filterWidth: side });

/** AlexNet's layers have the shapes that Tsai, Luszczek, Kurzak and Dongarra tuned. */
export const presets: Record<string, Conv2dProblem> = {
  'alexnet-l1': { ...alexnet, ...input(3, 224), ...bank(64, 11), stride: 4, pad: 2 },
  'alexnet-l2': { ...alexnet, ...input(64, 27), ...bank(192, 5), stride: 1, pad: 2 },
  'alexnet-l3': { ...alexnet, ...input(192, 13), ...bank(384, 3), stride: 1, pad: 1 },
  'alexnet-l4': { ...alexnet, ...input(384, 13), ...bank(256, 3), stride: 1, pad: 1 },
  'alexnet-l5': { ...alexnet, ...input(256, 13), ...bank(256, 3), stride: 1, pad: 1 },
};
