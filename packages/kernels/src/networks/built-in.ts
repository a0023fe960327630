import type { Layer, Network, Problem } from '@tunefarm/plan';
import { vgg16Blocks } from '../conv2d/presets.ts';

const layer = (name: string, operation: string, problem: Problem): Layer => ({
  name,
  operation,
  problem,
  count: 1,
});
const convolution = (name: string, filters: number, size: number, more: Problem = {}) =>
  layer(name, 'conv2d', { filters, size, bias: true, relu: true, ...more });
const pooling = (name: string, window: number, kind = 'max') =>
  layer(name, 'pool', { window, stride: 2, kind });

/** The last has no ReLU, as its outputs are scores. */
function classifier(...sizes: number[]): Layer[] {
  return sizes.map((outputs, index) =>
    layer(`fc${index + 1}`, 'fully-connected', { outputs, bias: true, relu: index < sizes.length - 1 }),
  );
}

const network = (name: string, batch: number, channels: number, side: number, layers: Layer[]): Network => ({
  name,
  input: { batch, channels, height: side, width: side },
  layers,
  skipped: [],
});

export const networks: readonly Network[] = [
  // LeNet-5's sizes, with ReLU and plain means in the place of its sigmoids and scaled means.
  network('lenet', 100, 1, 32, [
    convolution('conv1', 6, 5),
    pooling('pool1', 2, 'average'),
    convolution('conv2', 16, 5),
    pooling('pool2', 2, 'average'),
    ...classifier(120, 84, 10),
  ]),
  // The form for one device, whose convolutions are the alexnet presets.
  network('alexnet', 1, 3, 224, [
    convolution('conv1', 64, 11, { stride: 4, pad: 2 }),
    pooling('pool1', 3),
    convolution('conv2', 192, 5, { pad: 2 }),
    pooling('pool2', 3),
    convolution('conv3', 384, 3, { pad: 1 }),
    convolution('conv4', 256, 3, { pad: 1 }),
    convolution('conv5', 256, 3, { pad: 1 }),
    pooling('pool3', 3),
    ...classifier(4096, 4096, 1000),
  ]),
  network('vgg16', 1, 3, 224, [
    ...vgg16Blocks.flatMap((block, outer) => [
      ...block.map((filters, inner) => convolution(`conv${outer + 1}-${inner + 1}`, filters, 3, { pad: 1 })),
      pooling(`pool${outer + 1}`, 2),
    ]),
    ...classifier(4096, 4096, 1000),
  ]),
];

/** `VGG-16` is `vgg16`. */
export function findNetwork(name: string): Network | undefined {
  return networks.find((each) => each.name === name.toLowerCase().replace('-', ''));
}
