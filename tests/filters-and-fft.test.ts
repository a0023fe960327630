import { findKernel, parseProblem } from '@tunefarm/kernels';
import { genericDevice, randomElement } from '@tunefarm/plan';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { expectationOf, faultsOf } from './conformance/checks.ts';
import { openOclgrind } from './conformance/oclgrind.ts';
import { buildEntry } from './support/built.ts';

const timeout = 60_000;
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

function kernelFor(name, text) {
  const { operation, families } = findKernel(name);
  return { operation, family: families[0], problem: parseProblem(operation, text) };
}

/** The output of the default config for an input of our own, which a kernel in the setup writes. */
async function apply(name, text, values) {
  const { family, problem } = kernelFor(name, text);
  const plan = family.plan(problem, family.defaultConfig(problem));
  const [input, output] = plan.buffers;
  const source = `__constant float values[] = { ${[...values].map((value) => `${value.toExponential()}f`)} };
__kernel void give(__global ${input.type}* input) { input[get_global_id(0)] = values[get_global_id(0)]; }`;
  const give = {
    program: 1,
    kernel: 'give',
    global: [input.length],
    arguments: [{ kind: 'buffer', name: input.name }],
  };
  const programs = [...plan.programs, { source, defines: {}, options: [] }];
  const loaded = await oclgrind.load({ ...plan, programs, setup: [give, ...plan.setup] }, {});
  await loaded.run();
  const result = await loaded.read(output.name);
  await loaded.release();
  return [...result];
}

describe.each([
  ['epsilon', 'width=37,height=5'],
  ['sobel', 'width=128,height=9'],
  ['box-blur', 'width=35,height=6'],
  ['thinning', 'width=35,height=9,iterations=2'],
  ['fft/transposed', 'width=32,height=8'],
  ['fft/lanes', 'width=32,height=18'],
])('%s', (name, text) => {
  const { operation, family, problem } = kernelFor(name, text);

  test.each(Object.entries(family.presets(problem)))(
    '%s matches the host everywhere',
    { timeout },
    async (_name, preset) => {
      // Oclgrind builds half arithmetic and prefetches, but can run neither.
      if (preset.MATH === 'half') await (await oclgrind.load(family.plan(problem, preset), {})).release();
      const config = { ...preset, ...(preset.MATH === 'half' && { MATH: 'short' }), PREFETCH: false };
      expect(
        await faultsOf(oclgrind, family.plan(problem, config), expectationOf(operation, problem)),
      ).toEqual([]);
      expect(oclgrind.takeReports()).toBe('');
    },
  );
});

describe('the tuning input', () => {
  const shareThatDiffers = (a, b) => a.filter((value, index) => value !== b[index]).length / a.length;

  function pixelsOf(name, text) {
    const { operation, problem } = kernelFor(name, `width=40,height=40,${text}`);
    const { workload, outputs } = expectationOf(operation, problem);
    const input = Array.from({ length: 1600 }, (_, index) =>
      randomElement(workload.fills.picture, problem.storage, index),
    );
    return { problem, input, output: Object.values(outputs)[0] };
  }

  test.each(['storage=uchar', 'storage=float,threshold=0.02'])(
    "falls on both sides of epsilon's threshold with %s",
    (text) => {
      const { problem, input } = pixelsOf('epsilon', text);
      const near = input.filter((pixel, index) => Math.abs(pixel - input.at(index - 1)) <= problem.threshold);
      expect(near.length / input.length).toBeGreaterThan(0.1);
      expect(near.length / input.length).toBeLessThan(0.5);
    },
  );

  test.each(['uchar', 'float'])('gives each of three iterations of thinning work to do in %s', (storage) => {
    const runs = [1, 2, 3].map((iterations) =>
      pixelsOf('thinning', `storage=${storage},iterations=${iterations}`),
    );
    const pictures = [runs[0].input.map((pixel) => Number(pixel > 0)), ...runs.map(({ output }) => output)];
    const worn = runs.map((_, index) => shareThatDiffers(pictures[index], pictures[index + 1]));
    expect(worn[0]).toBeGreaterThan(0.1);
    expect(worn[2]).toBeGreaterThan(0);
  });
});

test('thinning wears a bar down to a line', { timeout }, async () => {
  const bar = ['.............', ...Array(5).fill('.###########.'), '.............'];
  const pixels = [...bar.join('')].map((mark) => (mark === '#' ? 255 : 0));
  const thinned = await apply('thinning', 'width=13,height=7,iterations=4', pixels);
  const rows = thinned
    .map((ink) => '.#'[ink])
    .join('')
    .match(/.{13}/g);
  expect(rows).toEqual(bar.map((_, row) => (row === 3 ? '...######....' : '.............')));
});

describe.each(['fft/transposed', 'fft/lanes'])('%s', (name) => {
  const [width, height] = [20, 6];
  const size = `width=${width},height=${height}`;
  const signal = Array.from({ length: 2 * width * height }, (_, index) =>
    randomElement({ kind: 'random', seed: 5, min: -1, max: 1 }, 'float', index),
  );
  const closeTo = (values) => values.map((value) => expect.closeTo(value, 5));

  test('turns an impulse into a plane wave', { timeout }, async () => {
    const [x, y] = [3, 1];
    const impulse = signal.map((_, index) => Number(index === 2 * (y * width + x)));
    const wave = signal.map((_, index) => {
      const [u, v] = [(index >> 1) % width, Math.floor((index >> 1) / width)];
      return (index % 2 === 0 ? Math.cos : Math.sin)(-2 * Math.PI * ((u * x) / width + (v * y) / height));
    });
    expect(await apply(name, size, impulse)).toEqual(closeTo(wave));
  });

  test('keeps the energy, as Parseval says, and comes back by the inverse', { timeout }, async () => {
    const energy = (parts) => parts.reduce((sum, part) => sum + part * part, 0);
    const spectrum = await apply(name, size, signal);
    expect(energy(spectrum) / (width * height) / energy(signal)).toBeCloseTo(1, 5);
    expect(await apply(name, `${size},direction=inverse`, spectrum)).toEqual(closeTo(signal));
  });
});
