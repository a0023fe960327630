import { InputError } from '@tunefarm/plan';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { writeOnnx } from './onnx/writer.test-support.ts';
import { readNetworkFile } from './read.ts';

const pads = [1, 1, 1, 1];
const model = {
  input: ['N', 3, 16, 16],
  weights: { w1: [8, 3, 3, 3], w2: [8, 1, 3, 3], w3: [4, 4, 1, 1], w4: [64, 10], b4: [10], scale: [8] },
  integers: { zero: 0, rest: [-1] },
  nodes: [
    ['Conv', 'stem', 'x w1', { pads }],
    ['BatchNormalization', 'norm', 'stem scale scale scale scale'],
    ['Relu', 'active', 'norm'],
    ['Conv', 'each', 'active w2', { group: 8, strides: [2, 2], auto_pad: 'SAME_UPPER' }],
    ['Conv', 'grouped', 'each w3', { group: 2 }],
    ['Relu', 'branch', 'grouped'],
    ['Add', 'sum', 'grouped branch'],
    ['MaxPool', 'pooled', 'sum', { kernel_shape: [2, 2], strides: [2, 2] }],
    ['Shape', 'shape', 'pooled'],
    ['Gather', 'batch', 'shape zero'],
    ['Unsqueeze', 'first', 'batch', { axes: [0] }],
    ['Concat', 'target', 'first rest', { axis: 0 }],
    ['Reshape', 'flat', 'pooled target'],
    ['MatMul', 'dense', 'flat w4'],
    ['Add', 'scores', 'b4 dense'],
    ['Softmax', 'chances', 'scores'],
  ],
};
const read = (description, sizes) => readNetworkFile('models/tiny.onnx', writeOnnx(description), sizes);

test('an ONNX model gives its layers, with bias and ReLU fused where nothing else reads the value', () => {
  const { name, input, layers } = read(model, { batch: 5 });
  expect([name, input]).toEqual(['tiny', { layout: 'NCHW' }]);
  expect(layers).toMatchObject([
    {
      name: 'stem',
      operation: 'conv2d',
      problem: { batch: 5, channels: 3, filters: 8, pad: 1, bias: true, relu: true },
    },
    {
      operation: 'depthwise',
      problem: { channels: 8, height: 17, stride: 2, pad: 0 },
      note: expect.stringContaining('17×17'),
    },
    { operation: 'conv2d', count: 2, problem: { channels: 4, filters: 2, height: 8 } },
    { operation: 'pool', problem: { channels: 4, height: 8, window: 2, kind: 'max' } },
    { operation: 'fully-connected', problem: { batch: 5, inputs: 64, outputs: 10, bias: true } },
  ]);
  expect(layers[2].problem.relu).toBeUndefined();
});

test('every node that is not part of a layer is listed, with the reason', () => {
  expect(read(model).skipped.map(({ name }) => name)).toEqual([
    'norm',
    'branch',
    'sum',
    'shape',
    'batch',
    'first',
    'target',
    'flat',
    'chances',
  ]);
  const nodes = [
    ['Conv', 'wide', 'x w1', { dilations: [2, 2] }],
    ['MaxPool', 'ragged', 'wide', { kernel_shape: [3, 3], strides: [2, 2], ceil_mode: 1 }],
    ['constructor', 'strange', 'ragged'],
    ['Conv', 'after', 'strange w2'],
  ];
  expect(read({ ...model, nodes }).skipped.map(({ reason }) => reason)).toEqual([
    'it is dilated.',
    'it rounds its output size up.',
    'no built-in operation computes it.',
    "its input's shape is not known after strange (constructor).",
  ]);
});

test('sizes that the model leaves open, or fixes otherwise, are named', () => {
  expect(() => read({ ...model, input: [1, 3, 'H', 'W'] })).toThrow(
    'leaves sizes of its input "x" open. Give them, as in --problem height=224,width=224.',
  );
  expect(() => read({ ...model, input: [1, 'T'] })).toThrow('Export it with all but the batch fixed');
  expect(() => read(model, { height: 32 })).toThrow('fixes its height at 16');
  expect(() => read({ ...model, input: [1, 64] }, { height: 32 })).toThrow('has no height');
  for (const height of [0, 1.5, 'tall', true])
    expect(() => read({ ...model, input: [1, 3, 'H', 16] }, { height })).toThrow(
      'height must be a whole number',
    );
  expect(() => read({ ...model, input: [1, 3, 16, 16] }, { batch: 4 })).toThrow('fixes its batch at 1');
});

test('open sizes are taken from the problem, with the channels first or last', () => {
  const sizes = { height: 8, width: 32 };
  const stem = { problem: { batch: 1, channels: 3, ...sizes } };
  expect(read({ ...model, input: ['N', 3, 'H', 'W'] }, sizes).layers[0]).toMatchObject(stem);
  const nodes = [
    ['Transpose', 'planes', 'x', { perm: [0, 3, 1, 2] }],
    ['Conv', 'stem', 'planes w1', { pads }],
  ];
  expect(read({ ...model, nodes, input: ['N', 'H', 'W', 3] }, sizes).layers[0]).toMatchObject(stem);
});

test('a damaged model gives layers or a named error, and one that is cut off is never taken for whole', () => {
  const bytes = writeOnnx(model);
  const place = fc.integer({ min: 0, max: bytes.length - 1 });
  const property = fc.property(
    fc.array(fc.tuple(place, fc.integer({ min: 0, max: 255 })), { maxLength: 4 }),
    place,
    (changes, length) => {
      const damaged = Uint8Array.from(bytes);
      for (const [at, byte] of changes) damaged[at] = byte;
      try {
        readNetworkFile('a.onnx', damaged);
      } catch (error) {
        expect(error).toBeInstanceOf(InputError);
      }
      expect(() => readNetworkFile('a.onnx', bytes.subarray(0, length))).toThrow(
        'is not an ONNX model, or is damaged',
      );
    },
  );
  fc.assert(property, { seed: 1, numRuns: 500 });
});

const readText = (text) => readNetworkFile('net.yaml', Buffer.from(text));

test('a YAML file with layers is a network, and any other is not', () => {
  expect(readText('input: { channels: 3 }\nlayers:\n  - { operation: pool, window: 2, count: 3 }')).toEqual({
    name: 'net',
    input: { channels: 3 },
    layers: [{ name: 'pool 1', operation: 'pool', problem: { window: 2 }, count: 3 }],
    skipped: [],
  });
  expect(readText('name: saxpy\nparameters: { A: [1] }')).toBeUndefined();
});

test.each([
  ['layers: 3', 'net.yaml:1:9: layers must be a list.'],
  ['inputs: {}\nlayers: []', 'net.yaml:1:1: a network has no "inputs". Did you mean "input"?'],
  ['layers:\n  - { window: 2 }', 'net.yaml:2:5: a layer needs an operation'],
  ['layers:\n  - conv2d', 'net.yaml:2:5: expected names with values'],
  ['layers:\n  - { operation: conv2d, size: [3, 3] }', 'net.yaml:2:32: size must be one number'],
  ['layers:\n  - { operation: pool, count: 0 }', 'net.yaml:2:31: count is not valid'],
])('%j is refused at its place', (text, message) => {
  expect(() => readText(text)).toThrow(message);
});
