import { expect, test } from 'vitest';
import { memoryFiles } from '../files.test-support.ts';
import { readSpec } from './read.ts';

const shader = `/* A licence. */
#version 450 // for Vulkan
layout(local_size_x = WG) in;
layout(binding = 0) buffer Y { float y[]; };
layout(push_constant) uniform Scalars { vec2 a; };
void main() { y[gl_GlobalInvocationID.x] = a.x; }
`;

const spec = `source: k.txt
parameters: { WG: [8] }
launch: { global: [64] }
arguments:
  - { name: y, type: float, size: 64, output: true }
  - { name: a, type: float2, value: 2 }
`;

const read = (from = '', to = '') =>
  readSpec('k.yaml', memoryFiles({ 'k.yaml': spec.replace(from, to), 'k.txt': shader.replace(from, to) }))
    .spec;

test('knows a shader by its version, which it moves to the first line', () => {
  const { sources, sequence } = read();
  expect(sources[0]).toMatchObject({ isGlsl: true, text: expect.stringMatching(/^#version 450\n/) });
  expect(sources[0].text.match(/#version/g)).toHaveLength(1);
  expect(sequence.steps[0].calls[0].kernel).toBe('main');
});

test.each([
  ['(push_constant)', '(binding = 1)', /^k.txt:5:21: .*no uniform blocks/],
  ['binding = 0', 'set = 1, binding = 0', /^k.txt:4:30: every buffer must be in set 0/],
  ['binding = 0', 'binding = 1', /^k.txt:4:21: the bindings must count from 0/],
  ['vec2 a;', 'vec2 a, b;', /^k.yaml:4:1: k.txt takes 2 scalars, but is given 1/],
  ['void main', 'layout(binding = 1) buffer X { int x[]; }; void main', /^k.yaml:4:1: k.txt takes 2 buffers/],
  ['vec2 a', 'ivec2 a', /^k.yaml:6:5: "a" is of type float2, but push constant 1 .* is of type int2/],
  ['float2', 'float3', /^k.yaml:6:5: "a" has 3 lanes/],
  ['type: float2, value: 2', 'sampler: {}', /^k.yaml:6:5: "a" is a sampler, but a GLSL shader takes only/],
])('refuses %j changed to %j', (from, to, message) => {
  expect(() => read(from, to)).toThrow(message);
});

test('leaves to the runner what depends on a parameter', () => {
  expect(read('vec2 a;', '\n#if WG > 8\nint b;\n#endif\nvec2 a;').sources[0].isGlsl).toBe(true);
});

test('asks a .comp file for its version', () => {
  const files = { 'k.yaml': spec.replace('k.txt', 'k.comp'), 'k.comp': shader.replace('#version 450', '') };
  expect(() => readSpec('k.yaml', memoryFiles(files))).toThrow(
    /^k.comp:3:1: a shader must start with its version/,
  );
});
