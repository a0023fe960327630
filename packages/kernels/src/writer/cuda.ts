import { block, type Code, linesOf, repeat } from './code.ts';
import { type Dialect, floatLiteral, type Kernel } from './dialect.ts';
import { declareIds, gridGeometry } from './grid.ts';
import { buffersOf, laneWiseDialect } from './lane-wise.ts';

const reals = (width: number) => (width === 1 ? 'float' : `float${width}`);

/** Words that C leaves free for names, and C++ does not. */
const reserved = new Set(
  `and catch class delete explicit export friend mutable namespace new not operator or private protected public
  template this throw try typename using virtual xor`.split(/\s+/),
);

export const cudaName = (name: string): string => (reserved.has(name) ? `${name}_` : name);

/**
 * CUDA has vector types, but no arithmetic on them. This gives `float2` and `float4` their operators, `dot`,
 * and the named functions of so many arguments, of which all but the first may be scalars.
 */
export function vectorArithmetic(functions: Record<string, number>): Code {
  return [2, 4].map((width) => {
    const type = reals(width);
    const lanes = (lane: (part: string) => string) => repeat(width, (number) => lane('xyzw'[number]!));
    const vector = (lane: (part: string) => string) => `make_${type}(${lanes(lane).join(', ')})`;
    const inline = (head: string, value: string) => `__device__ inline ${head} { return ${value}; }`;
    return [
      inline(
        `${type} make_${type}(float a)`,
        vector(() => 'a'),
      ),
      inline(`${type} make_${type}(${type} a)`, 'a'),
      inline(
        `${type} operator-(${type} a)`,
        vector((part) => `-a.${part}`),
      ),
      inline(`float dot(${type} a, ${type} b)`, lanes((part) => `a.${part} * b.${part}`).join(' + ')),
      [...'+-*/'].map((sign) => [
        inline(
          `${type} operator${sign}(${type} a, ${type} b)`,
          vector((part) => `a.${part} ${sign} b.${part}`),
        ),
        inline(`${type} operator${sign}(float a, ${type} b)`, `make_${type}(a) ${sign} b`),
        inline(`${type} operator${sign}(${type} a, float b)`, `a ${sign} make_${type}(b)`),
        `template <class T> ${inline(`${type} operator${sign}=(${type}& a, T b)`, `a = a ${sign} b`)}`,
      ]),
      Object.entries(functions).map(([name, count]) => {
        const others = [...'bc'].slice(0, count - 1);
        const template =
          others.length > 0
            ? `template <${others.map((each) => `class ${each.toUpperCase()}`).join(', ')}> `
            : '';
        const parameters = [`${type} a`, ...others.map((each) => `${each.toUpperCase()} ${each}`)];
        const call = (part: string) =>
          `${name}(${[`a.${part}`, ...others.map((each) => `make_${type}(${each}).${part}`)].join(', ')})`;
        return template + inline(`${type} ${name}(${parameters.join(', ')})`, vector(call));
      }),
    ];
  });
}

function define(kernel: Kernel): Code {
  const { name, writes, scalars = {}, localArrays = [] } = kernel;
  const parameters = [
    ...buffersOf(kernel).map((buffer) => {
      const type = buffer.type === 'half' ? '__half' : buffer.type;
      return `${writes.includes(buffer) ? '' : 'const '}${type}* __restrict__ ${buffer.name}`;
    }),
    ...Object.keys(scalars).map((scalar) => `const int ${scalar}`),
  ];
  const items = gridGeometry(kernel).local.reduce((a, b) => a * b);
  return block(
    `extern "C" __global__ void __launch_bounds__(${items}) ${name}(${parameters.join(', ')})`,
    localArrays.map((array) => `__shared__ ${reals(array.width)} ${array.name}[${array.length}];`),
    declareIds(kernel, linesOf(kernel.body).join('\n'), { group: 'blockIdx', item: 'threadIdx' }),
    kernel.body,
  );
}

/** It computes in floats, whatever the buffers hold. They must start where `cudaMalloc` would start them. */
export const cuda: Dialect = laneWiseDialect({
  target: 'cuda',
  precision: 'float',
  barrier: '__syncthreads();',
  fullBarrier: '__syncthreads();',
  reals,
  literal: (value) => (Number.isFinite(value) ? floatLiteral(value) : `${value < 0 ? '-' : ''}INFINITY`),
  splat: (scalar, width) => (width === 1 ? scalar : `make_${reals(width)}(${scalar})`),
  vector: (lanes) => (lanes.length === 1 ? lanes[0]! : `make_${reals(lanes.length)}(${lanes.join(', ')})`),
  loadOne: ({ name, type }, index) =>
    type === 'half' ? `__half2float(${name}[${index}])` : `${name}[${index}]`,
  storeOne: ({ name, type }, index, value) =>
    `${name}[${index}] = ${type === 'half' ? `__float2half(${value})` : value}`,
  loadAligned: ({ name, type }, index, width) =>
    type === 'float' ? `*reinterpret_cast<const ${reals(width)}*>(&${name}[${index}])` : undefined,
  preamble: (kernels) => [
    kernels.flatMap(buffersOf).some(({ type }) => type === 'half') && '#include <cuda_fp16.h>',
    '__device__ inline float dot(float a, float b) { return a * b; }',
    vectorArithmetic({ max: 2, fmax: 2 }),
  ],
  define,
});
