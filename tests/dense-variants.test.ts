// Settings that random picks seldom combine, each on a shape that makes it awkward.
import { findKernel, parseProblem } from '@tunefarm/kernels';
import { formatValues, genericDevice } from '@tunefarm/plan';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { cases } from './conformance/cases.ts';
import { expectationOf, faultsOf } from './conformance/checks.ts';
import { coordinates } from './conformance/coordinates.ts';
import { openOclgrind } from './conformance/oclgrind.ts';
import { buildEntry } from './support/built.ts';
import { admits } from './support/spaces.ts';

let entry;
let oclgrind;
beforeAll(async () => {
  entry = await buildEntry('runner');
  oclgrind = await openOclgrind({ command: process.execPath, args: [entry.path] }, genericDevice);
});
afterAll(async () => {
  await oclgrind?.close();
  entry?.remove();
});

// Every pair of settings of two flags is in one of these.
const romouVariants = '000000 111101 010111 101010 110010 001111 100101 011001'.split(' ').map((bits) => {
  const [IMAGE_INPUT, IMAGE_WEIGHTS, HOIST, BROADCAST, isSplit, IMAGE_OUTPUT] = [...bits].map(
    (bit) => bit === '1',
  );
  return { IMAGE_INPUT, IMAGE_WEIGHTS, IMAGE_OUTPUT, HOIST, BROADCAST, SPLIT: isSplit ? 2 : 1, M_DIM: 4 };
});
const staged = { STAGE: true, K_BLK: 4, M_DIM: 4, N_DIM: 2 };
const pooled = 'batch=2,channels=2,height=7,width=5,filters=5,bias=true,relu=true,pool=2';

test.each([
  [
    'conv2d/rgba',
    'batch=1,channels=5,height=17,width=17,filters=4,filterHeight=1,filterWidth=2,pad=0,layout=NHWC',
    romouVariants,
  ],
  ...['NCHW', 'CHWN'].map((layout) => [
    'conv2d/rgba',
    `${pooled.replace('filters=5', 'filters=12')},storage=half,layout=${layout}`,
    [{ IMAGE_OUTPUT: true }],
  ]),
  [
    'depthwise/rgba',
    'batch=2,channels=12,height=7,width=5,stride=2,bias=true,relu=true,layout=NCHW',
    [{ IMAGE_OUTPUT: true }, { IMAGE_OUTPUT: true, IMAGE_INPUT: true }],
  ],
  ['gemm/tiled', 'm=1,n=363,k=7', [{ N_THR: 128, VECTOR: 16, N_DIM: 1, K_BLK: 4 }]],
  ['gemm/tiled', 'm=27,n=14,k=13', [{ M_THR: 8, M_DIM: 2, K_BLK: 4, A_VECTOR: 4, IMAGE_B: true }]],
  [
    'gemm/tiled',
    'm=7,n=23,k=10,batch=6,shareB=6',
    [
      { ...staged, FOLD: 2, DOUBLE_BUFFER: true, PAD_LOCAL: true },
      { FOLD: 3, M_DIM: 1, M_THR: 2, N_DIM: 1, ORDER: 'm', BAND: 4, PACK_A: true },
    ],
  ],
  ['gemm/morton', 'm=5,n=7,k=35', [{ SPLIT: 4, UNROLL: 2, M_DIM: 1, N_DIM: 2, MORTON_A: false }]],
  [
    'conv2d/implicit',
    `${pooled},layout=NCHW`,
    [
      { M_THR: 8, M_DIM: 1 },
      { M_THR: 3, M_DIM: 2, COPY: false },
    ],
  ],
  ['conv2d/im2col', `${pooled},layout=CHWN`, [{ PER_IMAGE: true, N_DIM: 2 }]],
  ['conv2d/tiled', `${pooled},layout=NHWC`, [{ STAGE: true, K_BLK: 2, M_DIM: 4 }]],
  [
    'conv2d-backward-filter/implicit',
    'batch=3,channels=2,height=5,width=6,filters=6,stride=2,layout=NCHW',
    [{ PARTS: 2, STAGE: true, K_BLK: 2, COPY: false }],
  ],
])('%s is right for %s', async (name, shape, variants) => {
  const { operation, families } = findKernel(name);
  const [family] = families;
  const problem = parseProblem(operation, shape);
  const expectation = expectationOf(operation, problem);
  for (const changes of variants) {
    const config = { ...family.defaultConfig(problem), ...changes };
    expect(admits(family, problem, config, genericDevice), formatValues(config)).toBe(true);
    expect(await faultsOf(oclgrind, family.plan(problem, config), expectation), formatValues(config)).toEqual(
      [],
    );
    expect(oclgrind.takeReports(), formatValues(config)).toBe('');
  }
});

test('the gradients that the backward kernels are held to match finite differences of the forward pass', () => {
  const shape = 'batch=2,channels=2,height=5,width=4,filters=3,filterWidth=2,stride=2,layout=NCHW';
  const problem = parseProblem(findKernel('conv2d').operation, shape);
  const wavy = (length, phase) => Float64Array.from({ length }, (_, index) => Math.sin(phase * (index + 1)));
  const given = { images: wavy(80, 1), weights: wavy(36, 2), outputGradients: wavy(54, 3) };
  const loss = (inputs) =>
    cases.conv2d
      .compute(problem, inputs)
      .outputs.reduce((sum, output, at) => sum + output * given.outputGradients[at], 0);
  const gradients = {
    images: cases['conv2d-backward-data'].compute(problem, given).imageGradients,
    weights: cases['conv2d-backward-filter'].compute(problem, given).weightGradients,
  };
  for (const [name, gradient] of Object.entries(gradients)) {
    for (const [at] of coordinates(gradient.length)) {
      const moved = { ...given, [name]: given[name].with(at, given[name][at] + 0.01) };
      expect((loss(moved) - loss(given)) / 0.01).toBeCloseTo(gradient[at], 8);
    }
  }
});
