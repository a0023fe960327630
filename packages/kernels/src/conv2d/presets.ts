import type { Problem } from '@tunefarm/plan';
import { bodaShapes, romouShapes } from './published-shapes.ts';
import { winogradShapes } from './winograd/shapes.ts';

const input = (channels: number, side: number) => ({ channels, height: side, width: side });
const bank = (filters: number, side: number) => ({ filters, filterHeight: side, filterWidth: side });

// As Tsai, Luszczek, Kurzak and Dongarra tuned them.
const alexnet = { batch: 128, layout: 'CHWN', storage: 'float' };
const alexnetLayers = {
  'alexnet-l1': { ...alexnet, ...input(3, 224), ...bank(64, 11), stride: 4, pad: 2 },
  'alexnet-l2': { ...alexnet, ...input(64, 27), ...bank(192, 5), stride: 1, pad: 2 },
  'alexnet-l3': { ...alexnet, ...input(192, 13), ...bank(384, 3), stride: 1, pad: 1 },
  'alexnet-l4': { ...alexnet, ...input(384, 13), ...bank(256, 3), stride: 1, pad: 1 },
  'alexnet-l5': { ...alexnet, ...input(256, 13), ...bank(256, 3), stride: 1, pad: 1 },
};

/** The filters of each layer, block by block. The side halves after each block. */
export const vgg16Blocks = [
  [64, 64],
  [128, 128],
  [256, 256, 256],
  [512, 512, 512],
  [512, 512, 512],
];

const vgg16Layers = vgg16Blocks.flatMap((layers, block) =>
  layers.map((filters, layer): [string, Problem] => {
    const channels = layers[layer - 1] ?? vgg16Blocks[block - 1]?.at(-1) ?? 3;
    const sizes = { ...input(channels, 224 >> block), ...bank(filters, 3), stride: 1, pad: 1 };
    return [`vgg16-conv${block + 1}-${layer + 1}`, { batch: 1, ...sizes, layout: 'NHWC', storage: 'float' }];
  }),
);

export const presets: Record<string, Problem> = {
  ...alexnetLayers,
  ...Object.fromEntries(vgg16Layers),
  ...bodaShapes,
  ...romouShapes,
  ...winogradShapes,
};
