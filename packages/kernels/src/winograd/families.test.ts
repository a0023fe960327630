import { deviceScope, genericDevice, InputError, workspaceBytes } from '@tunefarm/plan';
import { buildSpace, createRandom, evaluate, parseExpression } from '@tunefarm/space';
import { describe, expect, test } from 'vitest';
import { winogradShapes } from '../conv2d/winograd/shapes.ts';
import { findKernel, limitedSpace, limitedWorkload, maxErrorOf, operations, parseProblem } from '../index.ts';
import { squareGrid, tileCount } from './grid.ts';
import { skew } from './panels.ts';
import { localBytesOf, planned } from './plans.test-support.ts';

// Backward-data shares the forward families' spaces.
const names = operations
  .flatMap(({ families }) => families.map(({ name }) => name))
  .filter((name) => /^conv2d(-backward-filter)?\/.*(winograd|winrs)/.test(name));
const conv2d = findKernel('conv2d').operation;

const devices = {
  cpu: {
    ...genericDevice,
    type: 'cpu',
    nativeVectorWidth: 16,
    localMemSize: 512 * 1024,
    localMemDedicated: false,
  },
  desktop: { ...genericDevice, localMemSize: 48 * 1024 },
  phone: { ...genericDevice, maxWorkGroupSize: 256, localMemSize: 16 * 1024 },
};

/** The names of the constraints that a config breaks. */
function broken({ operation, family, problem, config }, device, limits = {}) {
  const scope = { ...problem, ...deviceScope(device), ...config };
  return limitedSpace(operation, family, problem, limits)
    .constraints.filter(({ text }) => !evaluate(parseExpression(text), scope))
    .map(({ name }) => name);
}

test('the 31 shapes are presets, and add up to 25,591,574,528 operations', () => {
  const flops = Object.keys(winogradShapes).map((name) => conv2d.flops(parseProblem(conv2d, name)));
  expect(flops).toHaveLength(31);
  expect(flops.reduce((a, b) => a + b)).toBe(25_591_574_528);
  expect([Math.min(...flops), Math.max(...flops)].map((count) => count.toPrecision(3))).toEqual([
    '1.00e+8',
    '4.48e+9',
  ]);
});

test("F(4,3) cuts VGG-16's blocks into the known tiles, and a batch of 32 needs 925 MB for them", () => {
  const tiles = [224, 112, 56, 28, 14].map((side) =>
    tileCount(squareGrid({ batch: 1, height: side, width: side }, 4)),
  );
  expect(tiles).toEqual([3136, 784, 196, 49, 16]);
  const bytesIn = (CHUNKS) => {
    const { plan } = planned('conv2d/winograd', 'vgg16-conv1-2,batch=32', { TILE: 4, CHUNKS });
    return 4 * (plan.buffers.find(({ name }) => name === 'transformedImages').length - 36 * skew);
  };
  expect([1, 32].map(bytesIn)).toEqual([924_844_032, 924_844_032 / 32]);
});

describe.each(names)('%s', (name) => {
  test.each(['vgg16-conv1-2', 'vgg16-conv5-1', 'wino5-27x96x256-b5', 'alexnet-l3,batch=16'])(
    'has presets that suit their devices for %s',
    (text) => {
      const { family, problem } = planned(name, text);
      for (const preset of Object.keys(family.presets(problem))) {
        const device = devices[preset.split('-')[0]] ?? devices.desktop;
        expect(broken(planned(name, text, {}, preset), device), preset).toEqual([]);
      }
    },
  );

  test('knows the workspace and the local memory of its plans', () => {
    const { family, problem } = planned(
      name,
      'batch=2,channels=12,filters=20,height=20,width=23,layout=NHWC,storage=half',
    );
    const random = createRandom(1);
    for (const device of [devices.cpu, devices.desktop]) {
      const definition = family.space(problem);
      const space = buildSpace(definition, { ...problem, ...deviceScope(device) });
      const local = definition.constraints.find((constraint) => constraint.name === 'local memory fits');
      for (let count = 0; count < 8; count++) {
        const config = space.configOf(space.sample(random));
        const plan = family.plan(problem, config);
        const resultOf = (text) => evaluate(parseExpression(text), { ...problem, ...config });
        expect(resultOf(family.estimates(problem).workspace)).toBe(workspaceBytes(plan));
        if (local)
          expect(resultOf(local.text.split(' <= device')[0])).toBe(localBytesOf(plan.programs[0].source));
      }
    }
  });

  test('says why it cannot take a stride', () => {
    const { operation, family, config } = planned(name, '');
    const strided = parseProblem(operation, 'stride=2');
    expect(family.refuses(strided)).toBe('it needs stride=1.');
    expect(() => family.plan(strided, config)).toThrow(InputError);
  });
});

const layer = (taps) => `vgg16-conv4-2,filterHeight=${taps},filterWidth=${taps},pad=${taps >> 1}`;

describe('the default error limit', () => {
  const isAdmitted = (...args) => !broken(planned(...args), devices.desktop).includes('error limit');

  test.each([
    [3, [2, 3, 4, 5, 6, 8], [7, 9, 10]],
    [5, [2, 3, 4, 5, 6], [7, 8, 9, 10]],
    [7, [2, 3, 4], [5, 6, 7, 8, 9, 10]],
  ])('for %i taps and 512 channels admits tiles %j, and refuses %j', (taps, admitted, refused) => {
    const tiles = [...admitted, ...refused].filter((TILE) =>
      isAdmitted('conv2d/winograd', layer(taps), { TILE }),
    );
    expect(tiles).toEqual(admitted);
  });

  test('admits the 1D kernels, but not 16 states of halves', () => {
    for (const taps of [3, 7])
      expect(isAdmitted('conv2d/im2col-winograd', layer(taps), { STATES: 8 })).toBe(true);
    for (const taps of [3, 7, 9])
      expect(isAdmitted('conv2d/im2col-winograd', layer(taps), { STATES: 16 })).toBe(true);
    expect(isAdmitted('winrs', layer(5), { STATES: 16 })).toBe(true);
    const inHalves = (STATES) =>
      isAdmitted('winrs', `${layer(5)},storage=half`, { STATES, HALF_STAGE: true });
    expect([8, 16].map(inHalves)).toEqual([true, false]);
  });

  test.each([
    ['conv2d', 'vgg16-conv4-2,filters=64'],
    ['conv2d-backward-filter', 'vgg16-conv1-2'],
  ])('leaves %s of %s less room than the average product', (name, text) => {
    const { operation } = findKernel(name);
    const problem = parseProblem(operation, text);
    const [{ values }] = Object.values(limitedWorkload(operation, problem, {}).reference.samples);
    // The largest of all outputs is about one and a half times that of the samples.
    expect(maxErrorOf(operation, problem, {}) * 1.5 * Math.max(...values.map(Math.abs))).toBeLessThan(0.25);
  });
});

test.each(['conv2d/winograd-fused', 'conv2d/im2col-winograd', 'conv2d-backward-data/im2col-winograd'])(
  '%s keeps only its plans without setup when no workspace is allowed',
  (name) => {
    const breaks = (SETUP) =>
      broken(planned(name, 'vgg16-conv3-2', { SETUP }), devices.desktop, { maxWorkspace: 0 });
    expect([false, true].map(breaks)).toEqual([[], ['workspace limit']]);
  },
);
