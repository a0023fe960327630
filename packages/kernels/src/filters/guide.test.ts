// The figures of Qualcomm's guide that follow from a kernel's text.
import { deviceScope, genericDevice, InputError } from '@tunefarm/plan';
import { buildSpace } from '@tunefarm/space';
import { describe, expect, test } from 'vitest';
import { parseProblem } from '../operations/parse-problem.ts';
import { boxBlur } from './box-blur.ts';
import { epsilon } from './epsilon.ts';
import { filters } from './index.ts';
import { sobel } from './sobel.ts';
import { thinning } from './thinning.ts';

/** The kernels of a preset, less any copy into an image, with their loops written out. */
function kernelsOf(operation, preset) {
  const problem = parseProblem(operation, '8mp');
  const [family] = operation.families;
  const config = { ...family.presets(problem)[preset], UNROLL: true };
  const kernels = family.plan(problem, config).programs[0].source.split('__kernel void ').slice(1);
  return {
    text: kernels.filter((kernel) => !kernel.startsWith('copy_')).join(''),
    pixels: config.VECTOR * config.ROWS,
  };
}

function texelsPerPixel(operation, preset) {
  const { text, pixels } = kernelsOf(operation, preset);
  return text.match(/read_image/g).length / pixels;
}

function isValid(operation, problemText, config, device = genericDevice) {
  const problem = parseProblem(operation, problemText);
  const [family] = operation.families;
  const values = Object.entries({ ...family.defaultConfig(problem), ...config });
  const parameters = values.map(([name, value]) => ({ name, values: [value] }));
  return (
    buildSpace({ ...family.space(problem), parameters }, { ...problem, ...deviceScope(device) }).size === 1
  );
}

describe('epsilon', () => {
  test.each([
    ['naive', 81],
    ['half', 81],
    ['packed', 27],
    ['four-outputs', 6.75],
    ['eight-outputs', 4.5],
    ['sixteen-outputs', 3.375],
    ['branch-free', 6.75],
  ])('%s reads %d texels for each output', (preset, reads) => {
    expect(texelsPerPixel(epsilon, preset)).toBe(reads);
  });

  test('the branch-free step has no condition in its sums', () => {
    expect(kernelsOf(epsilon, 'four-outputs').text).toContain('?');
    expect(kernelsOf(epsilon, 'branch-free').text).not.toContain('?');
  });

  // The guide prints 1440 and 2080 bytes, which leave room for only two of the eight rows of halo.
  test.each([
    ['local-8x16', 10 * (16 + 8) * 8],
    ['local-8x24', 10 * (24 + 8) * 8],
  ])('%s stages %i bytes', (preset, bytes) => {
    expect(kernelsOf(epsilon, preset).text).toContain(`__local half tile[${bytes / 2}];`);
  });

  test.each([
    ['half', 'threshold=25', true],
    ['half', 'threshold=26', false],
    ['short', 'threshold=255', true],
    ['short', 'threshold=255,radius=7', false],
    ['short', 'storage=float', false],
  ])('%s is exact for %s: %s', (MATH, problem, exact) => {
    expect(isValid(epsilon, problem, { MATH })).toBe(exact);
  });
});

test.each([
  ['separated', 9 - 1, 9 - 1, 2],
  ['block-16x1', 3.375, 3.375, 0.125],
  ['block-16x2', 2.25, 2.25, 0.125],
  ['vector-16x1', 3.375, 6 / 16, 0.125],
  ['vector-16x2', 2.25, 8 / 32, 0.125],
])(
  "sobel's %s reads %d bytes in %d loads, and makes %d stores, for each pixel",
  (preset, bytes, loads, stores) => {
    // The guide counts the centre of a lone pixel's window too, though its weights are 0.
    const { text, pixels } = kernelsOf(sobel, preset);
    const [interior] = text.slice(text.indexOf('{')).split('else');
    const widths = [...interior.matchAll(/(?:vload(\d+)\(0, )?\(?picture\b/g)].map(([, width]) =>
      Number(width ?? 1),
    );
    expect(widths.reduce((a, b) => a + b) / pixels).toBe(bytes);
    expect(widths.length / pixels).toBe(loads);
    expect(interior.match(/\bd[xy]\b/g).length / pixels).toBe(stores);
  },
);

test("two passes bring the box blur's reads from 64 down to 20", () => {
  expect(texelsPerPixel(boxBlur, 'naive')).toBe(64);
  expect(texelsPerPixel(boxBlur, 'two-pass')).toBe(20);
});

describe.each(filters)('$name', (operation) => {
  const [family] = operation.families;

  test.each(['8mp', 'width=5,height=2', '1080p,storage=float'])('has valid presets for %s', (text) => {
    const problem = parseProblem(operation, text);
    const cpu = { ...genericDevice, type: 'cpu', nativeVectorWidth: 16, fp16: false };
    for (const [name, config] of Object.entries(family.presets(problem))) {
      if (!name.startsWith('cpu')) expect(isValid(operation, text, config), name).toBe(true);
      if (/^(cpu|naive)/.test(name)) expect(isValid(operation, text, config, cpu), name).toBe(true);
    }
  });

  test.each(['padded', 'image', 'rgba'])('pays for its copy to %s in its timed steps', (SOURCE) => {
    const problem = operation.completeProblem({});
    const { setup, steps, images } = family.plan(problem, { ...family.defaultConfig(problem), SOURCE });
    expect(setup).toEqual([]);
    expect(steps[0]).toMatchObject({
      kernel: expect.stringMatching(/^copy_/),
      arguments: [{ name: 'picture' }, {}],
    });
    expect(images.filter(({ role }) => role !== 'scratch')).toEqual([]);
  });
});

test.each([
  [epsilon, 'threshold=256', 'With storage=uchar, threshold must be a whole number from 0 to 255'],
  [epsilon, 'threshold=0.5', 'With storage=uchar, threshold must be a whole number'],
  [epsilon, 'storage=float,threshold=-1', 'threshold must be 0, or a number'],
  [epsilon, 'radius=8', 'radius must be a whole number from 1 to 7'],
  [sobel, 'storage=half', 'storage must be uchar or float'],
  [sobel, 'width=65536,height=65536', 'too large for 32-bit indices'],
  [boxBlur, 'size=1', 'size must be a whole number from 2 to 32'],
  [thinning, 'iterations=0', 'iterations must be a whole number from 1 to 32'],
])('bad problem %# is refused', (operation, text, message) => {
  expect(() => parseProblem(operation, text)).toThrow(InputError);
  expect(() => parseProblem(operation, text)).toThrow(message);
});
