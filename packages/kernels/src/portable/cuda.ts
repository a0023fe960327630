import { lineMark, portableMaths } from '@tunefarm/plan';
import { linesOf } from '../writer/code.ts';
import { vectorArithmetic } from '../writer/cuda.ts';
import { asFloat, type Language, mathsMacros } from './language.ts';

const id = (name: string, value: string) => `#define tf_${name}(axis) (${value})`;
const along = (native: string) => `tf_along(${native}, axis)`;

/** CUDA has no overloads for a float and an integer. */
const mixedExtremes = ['min', 'max'].flatMap((name) =>
  ['float a, int b', 'int a, float b', 'float a, uint b', 'uint a, float b'].map(
    (parameters) => `__device__ inline float ${name}(${parameters}) { return f${name}f(a, b); }`,
  ),
);

function prelude(words: ReadonlySet<string>, macros: string[]) {
  const hasVectors = words.has('float2') || words.has('float4');
  const hasExtremes = ['min', 'max', 'clamp'].some((name) => words.has(name));
  const laneWise = Object.entries(portableMaths).filter(([name]) => words.has(name));
  const lines = linesOf([
    'typedef unsigned int uint;',
    '__device__ inline int tf_along(dim3 a, int b) { return b == 0 ? a.x : b == 1 ? a.y : a.z; }',
    hasExtremes && mixedExtremes,
    words.has('dot') && '__device__ inline float dot(float a, float b) { return a * b; }',
    hasVectors &&
      vectorArithmetic({ ...Object.fromEntries(laneWise), ...(hasExtremes && { min: 2, max: 2 }) }),
    words.has('mix') &&
      'template <class T, class B> __device__ inline T tf_blend(T a, T b, B c) { return a + (b - a) * c; }',
    hasVectors && [2, 4].map((width) => `#define float${width}(...) make_float${width}(__VA_ARGS__)`),
  ]);
  // A knob named T or w must not reach into these lines.
  const taken = new Set(lines.join(' ').match(/\w+/g));
  const hidden = macros.filter((name) => taken.has(name));
  return [
    hidden.map((name) => [`#pragma push_macro("${name}")`, `#undef ${name}`]),
    lines,
    hidden.map((name) => `#pragma pop_macro("${name}")`),
  ];
}

export const cuda: Language = {
  types: {},
  conversion: (type) => type,
  functionQualifier: '__device__ ',
  builtIns: {
    ...mathsMacros((name, parameters) => `${name}(${parameters.map(asFloat).join(', ')})`),
    global_id: id('global_id', `${along('blockIdx')} * ${along('blockDim')} + ${along('threadIdx')}`),
    local_id: id('local_id', along('threadIdx')),
    group_id: id('group_id', along('blockIdx')),
    group_size: id('group_size', along('blockDim')),
    group_count: id('group_count', along('gridDim')),
    global_size: id('global_size', `${along('gridDim')} * ${along('blockDim')}`),
    barrier: '#define tf_barrier __syncthreads',
    atomic_add: '#define tf_atomic_add(place, value) atomicAdd(&(place), value)',
    abs: '#define tf_abs abs',
    min: '#define tf_min min',
    max: '#define tf_max max',
    clamp: '#define tf_clamp(a, least, most) min(max(a, least), most)',
    mix: `#define tf_mix(a, b, c) tf_blend(${[...'abc'].map(asFloat).join(', ')})`,
    dot: '#define tf_dot dot',
  },
  prelude,
  head({ arguments: taken, shared }, kernel) {
    const parameters = taken.map(
      ({ name, type, isArray, isWritten }) =>
        `${isWritten ? '' : 'const '}${type}${isArray ? '*' : ''} ${name}`,
    );
    return [
      taken.slice(0, 1).map(lineMark),
      `extern "C" __global__ void ${kernel}(${parameters.join(', ')}) {`,
      shared.map((array) => [lineMark(array), `  __shared__ ${array.type} ${array.name}${array.extents};`]),
    ];
  },
};
