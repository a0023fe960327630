// The problems and generators against figures from the sources of their methods.
import { workspaceBytes } from '@tunefarm/plan';
import { expect, test } from 'vitest';
import { fullyConnected } from '../fully-connected/index.ts';
import { count, lengthOf, mainLoop, planOf } from '../tile/dense.test-support.ts';
import { conv2d } from './index.ts';
import { outputSize, termCount } from './shape.ts';

const presetsFrom = (operation, prefix) =>
  Object.entries(operation.presets).filter(([name]) => name.startsWith(prefix));
const sum = (values) => values.reduce((a, b) => a + b);

test("Boda's 43 shapes have the published FLOP counts", () => {
  const flops = presetsFrom(conv2d, 'boda-').map(([, problem]) => conv2d.flops(problem));
  const ends = ['boda-k5-28-16-32', 'boda-k5-27-96-256'].map((name) => conv2d.flops(conv2d.presets[name]));
  expect(ends).toEqual([100_352_000, 4_478_976_000]);
  expect([Math.min(...flops), Math.max(...flops)]).toEqual(ends);
  expect([flops.length, sum(flops)]).toEqual([43, 29_363_790_400]);
});

test('a 205×205×3 input under 96 filters of 7×7 at stride 2 has a patch matrix of 10,000×147', () => {
  const shape =
    'batch=1,channels=3,height=205,width=205,filters=96,filterHeight=7,filterWidth=7,stride=2,pad=0';
  const plan = planOf('conv2d/im2col', shape, undefined, { N_DIM: 4 });
  expect([lengthOf(plan, 'patchesPacked'), lengthOf(plan, 'outputs')]).toEqual([10_000 * 147, 960_000]);
});

test.each([
  ['boda-k1-28-256-64', ['implicit', 'pointwise']],
  ['boda-k3-28-96-128', ['implicit', 'tiled']],
  ['boda-k6-6-256-4096', ['implicit']],
])("of Boda's variants, %s admits %j", (preset, expected) => {
  const admitted = ['implicit', 'pointwise', 'tiled'].filter(
    (name) =>
      !conv2d.families.find((family) => family.name === `conv2d/${name}`).refuses(conv2d.presets[preset]),
  );
  expect(admitted).toEqual(expected);
});

test('VGG-16 has its parameters and its work, and four products below 896³', () => {
  const layers = presetsFrom(conv2d, 'vgg16-');
  const dense = presetsFrom(fullyConnected, 'vgg16-').map(
    ([, { inputs, outputs }]) => (inputs + 1) * outputs,
  );
  const convolutions = layers.map(([, problem]) => (termCount(problem) + 1) * problem.filters);
  expect([dense[0], sum([...convolutions, ...dense])]).toEqual([102_764_544, 138_357_544]);
  expect(sum(layers.map(([, problem]) => conv2d.flops(problem)))).toBe(30_693_261_312);
  const small = layers.filter(([, problem]) => conv2d.flops(problem) / 2 < 896 ** 3).map(([name]) => name);
  expect(small).toEqual(['vgg16-conv1-1', 'vgg16-conv5-1', 'vgg16-conv5-2', 'vgg16-conv5-3']);
});

test.each([
  ['vgg16-conv1-1', 28 * 224 ** 2],
  ['vgg16-conv1-2', 28_901_376],
  ['vgg16-conv4-2', 4608 * 800],
  ['vgg16-conv5-1', 4608 * 224],
])('the Morton patch matrix of %s is padded to %i floats, and takes one launch', (preset, floats) => {
  const plan = planOf('conv2d/im2col-morton', preset, 'mali');
  expect(lengthOf(plan, 'patchesPacked')).toBe(floats);
  expect(plan.steps.map(({ kernel }) => kernel)).toEqual(['pack_patches', 'conv2d']);
});

test('one image at a time, im2col needs a fraction of the memory', () => {
  const floats = (PER_IMAGE) =>
    lengthOf(planOf('conv2d/im2col', 'boda-k3-56-64-192', undefined, { PER_IMAGE }), 'patchesPacked');
  expect([floats(false), floats(true)]).toEqual([5 * 56 * 56 * 576, 56 * 56 * 576]);
});

test("Romou's tile of 4×4 loads 32 floats for 128 FLOPs", () => {
  expect(outputSize(conv2d.presets['romou-k3-36-288-384'])).toEqual({ outputHeight: 17, outputWidth: 17 });
  const loop = mainLoop(planOf('conv2d/rgba', 'romou-k3-36-288-384', 'romou'));
  expect([count(loop, /read_imagef/g) * 4, count(loop, /sum\w+ \+= /g) * 4 * 2]).toEqual([32, 128]);
});

test.each([false, true])('hoisting leaves no division in the loop, with IMAGE_INPUT=%s', (IMAGE_INPUT) => {
  const loop = (HOIST) =>
    mainLoop(planOf('conv2d/rgba', 'romou-k3-36-288-384', 'romou', { IMAGE_INPUT, HOIST }));
  expect(loop(false)).toMatch(/ [/%] /);
  expect(loop(true)).not.toMatch(/ [/%] /);
});

test('only without broadcast is a scalar copied into a vector', () => {
  const loop = (BROADCAST) => mainLoop(planOf('conv2d/rgba', 'romou-k1-28-256-256', 'romou', { BROADCAST }));
  expect([true, false].map((each) => count(loop(each), /float4 left/g))).toEqual([0, 16]);
});

test('pooling is fused where an item holds whole windows, and is a launch of its own otherwise', () => {
  const plan = (M_THR) =>
    planOf('conv2d/implicit', 'vgg16-conv5-3,pool=2', undefined, { M_THR, COPY: false, PACK: false });
  expect([plan(4), plan(6)].map((each) => [each.steps.length, workspaceBytes(each)])).toEqual([
    [1, 0],
    [2, 14 * 14 * 512 * 4],
  ]);
});
