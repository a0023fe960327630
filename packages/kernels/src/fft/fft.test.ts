import { deviceScope, genericDevice, InputError, workspaceBytes } from '@tunefarm/plan';
import { buildSpace } from '@tunefarm/space';
import { expect, test } from 'vitest';
import { parseProblem } from '../operations/parse-problem.ts';
import { fft } from './index.ts';
import { transposed } from './transposed/index.ts';

function isValid(family, problem, config, device) {
  const space = buildSpace(family.space(problem), { ...problem, ...deviceScope(device) });
  return space.contains(space.pointOf(config));
}

test.each([
  ['width=1001', 'a length must be a product of 2, 3, 5 and 7. The nearest are 1000 and 1008.'],
  ['width=16,height=11', 'height=11 cannot be transformed'],
  ['width=1', 'width must be a whole number, 2 or more'],
  ['width=33554432', 'is too long'],
  ['width=16384,height=8192,storage=half', 'would overflow'],
  ['1024x1024,batch=1024', 'too large for 32-bit indices'],
  ['direction=back', 'direction must be forward or inverse'],
])('%s is refused', (text, message) => {
  expect(() => parseProblem(fft, text)).toThrow(InputError);
  expect(() => parseProblem(fft, text)).toThrow(message);
});

test('a size with no batch is one transform', () => {
  expect(parseProblem(fft, 'width=64,height=64').batch).toBe(1);
  expect(parseProblem(fft, 'direction=inverse').batch).toBe(64);
});

test('local scratch takes 8 bytes a point, and is pruned where the device has less', () => {
  const problem = parseProblem(fft, '1024x1024');
  const { local } = transposed.presets(problem);
  expect(transposed.plan(problem, local).programs[0].source).toContain('__local float scratch[2048];');
  expect(isValid(transposed, problem, local, { ...genericDevice, localMemSize: 8192 })).toBe(true);
  expect(isValid(transposed, problem, local, { ...genericDevice, localMemSize: 8191 })).toBe(false);
});

test('half storage halves the memory between the passes', () => {
  const [float, half] = ['float', 'half'].map((storage) => {
    const problem = parseProblem(fft, `1024x1024,storage=${storage}`);
    return workspaceBytes(transposed.plan(problem, transposed.presets(problem).images));
  });
  expect(half / float).toBeCloseTo(0.5, 2);
});

test.each([...Object.keys(fft.presets), 'width=6,height=35', 'width=2,batch=3'])(
  'presets are valid for %s',
  (text) => {
    const problem = parseProblem(fft, text);
    const cpu = { ...genericDevice, type: 'cpu', localMemSize: 512 * 1024 };
    for (const family of fft.families) {
      for (const [name, config] of Object.entries(family.presets(problem))) {
        const device = name === 'cpu' ? cpu : genericDevice;
        expect(isValid(family, problem, config, device), `${family.name} ${name}`).toBe(true);
      }
    }
  },
);
