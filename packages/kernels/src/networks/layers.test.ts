import { canonicalJson } from '@tunefarm/plan';
import { expect, test } from 'vitest';
import { findKernel } from '../registry.ts';
import { findNetwork } from './built-in.ts';
import { completeLayers, parseNetworkProblem } from './layers.ts';

const layersOf = (name) => completeLayers(findNetwork(name));
const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const parametersOf = ({ problem: { channels, filters, filterHeight, filterWidth, inputs, outputs } }) =>
  filters ? filters * (channels * filterHeight * filterWidth + 1) : outputs ? outputs * (inputs + 1) : 0;
const conv2d = findKernel('conv2d').operation;

test('VGG-16 has its published parameters and work, and nine distinct convolutions', () => {
  const layers = layersOf('VGG-16');
  const convolutions = layers.filter(({ operation }) => operation === 'conv2d');
  expect(sum(layers.map(parametersOf))).toBe(138_357_544);
  expect(parametersOf(layers.find(({ name }) => name === 'fc1'))).toBe(102_764_544);
  expect(sum(convolutions.map(({ problem }) => conv2d.flops(problem)))).toBe(30_693_261_312);
  expect(new Set(convolutions.map(({ problem }) => canonicalJson(problem))).size).toBe(9);
  for (const { name, problem } of convolutions)
    expect(problem).toMatchObject(conv2d.presets[`vgg16-${name}`]);
});

test("AlexNet's convolutions are its presets, and LeNet's sizes flow down to its classifier", () => {
  const alexnet = layersOf('alexnet');
  for (const [index, { problem }] of alexnet.filter(({ operation }) => operation === 'conv2d').entries()) {
    expect(problem).toMatchObject({ ...conv2d.presets[`alexnet-l${index + 1}`], batch: 1, layout: 'NHWC' });
  }
  expect(alexnet.at(-3).problem.inputs).toBe(9216);
  expect(layersOf('lenet').map(({ problem }) => problem.height ?? problem.inputs)).toEqual([
    32, 28, 14, 10, 400, 120, 84,
  ]);
});

test('what the network shares reaches each layer that has it', () => {
  const lenet = findNetwork('lenet');
  const input = {
    ...lenet.input,
    ...parseNetworkProblem('batch=2,layout=NCHW,storage=half,arithmetic=half'),
  };
  const [convolution, pooling, , , dense] = completeLayers({ ...lenet, input }).map(({ problem }) => problem);
  expect(convolution).toMatchObject({ batch: 2, layout: 'NCHW', arithmetic: 'half' });
  expect(pooling).toMatchObject({ batch: 2, layout: 'NCHW', storage: 'half' });
  expect(dense).toMatchObject({ batch: 2, arithmetic: 'half' });
  expect(() => parseNetworkProblem('batsh=2')).toThrow('Did you mean "batch"?');
});

test.each([
  ['conv2d', { size: 3 }, 'Layer 1 of net (first): It needs filters.'],
  ['conv2d', { filters: 4 }, 'It needs size.'],
  ['conv2d', { filter: 4, size: 3 }, 'Did you mean "filters"?'],
  ['conv2d', { filters: 4, size: 9 }, 'A 9×9 filter does not fit a 8×8 input'],
  ['conv2d', { preset: 'vgg16-conv9' }, 'has no preset'],
  ['conv2d/im2col', {}, 'Name its operation, conv2d.'],
  ['softmax', {}, 'no built-in kernel "softmax"'],
])('a %s layer with %o is refused', (operation, problem, message) => {
  const layers = [{ name: 'first', operation, problem, count: 1 }];
  expect(() =>
    completeLayers({ name: 'net', input: { channels: 3, height: 8, width: 8 }, layers, skipped: [] }),
  ).toThrow(message);
});
