import { lineMark } from '@tunefarm/plan';
import { declareBinding, declareGroupSize, declarePushConstants, glslVersion } from '../writer/glsl.ts';
import { type Language, type Maths, mathsMacros } from './language.ts';

const id = (name: string, native: string) => `#define tf_${name}(axis) int(${native}[axis])`;
const alias = (name: string, native = name) => `#define tf_${name} ${native}`;

const otherNames: Partial<Record<Maths, string>> = {
  fabs: 'abs',
  rint: 'roundEven',
  rsqrt: 'inversesqrt',
  atan2: 'atan',
  fmin: 'min',
  fmax: 'max',
};

/** These have overloads for integers, which would give an integer. */
const isOverloaded = (name: Maths) => name === 'fabs' || name === 'fmin' || name === 'fmax';

export const glsl = (local: number[]): Language => ({
  types: { float2: 'vec2', float4: 'vec4' },
  conversion: (type) => type,
  functionQualifier: '',
  builtIns: {
    ...mathsMacros((name, [first, ...others]) => {
      const given = [isOverloaded(name) ? `(${first}) * 1.0` : first, ...others];
      return `${otherNames[name] ?? name}(${given.join(', ')})`;
    }),
    global_id: id('global_id', 'gl_GlobalInvocationID'),
    local_id: id('local_id', 'gl_LocalInvocationID'),
    group_id: id('group_id', 'gl_WorkGroupID'),
    group_size: id('group_size', 'gl_WorkGroupSize'),
    group_count: id('group_count', 'gl_NumWorkGroups'),
    global_size: id('global_size', '(gl_NumWorkGroups * gl_WorkGroupSize)'),
    barrier: alias('barrier'),
    atomic_add: alias('atomic_add', 'atomicAdd'),
    // A function, so that a float, which C would truncate, is an error.
    abs: 'int tf_abs(int tf_value) { return abs(tf_value); }',
    min: alias('min'),
    max: alias('max'),
    clamp: alias('clamp'),
    mix: alias('mix'),
    dot: alias('dot'),
  },
  // gl_WorkGroupSize has its value only after the declaration, so that comes ahead of the user's functions.
  prelude: () => [
    glslVersion,
    '#extension GL_GOOGLE_cpp_style_line_directive : require',
    declareGroupSize(local),
  ],
  head({ arguments: taken, shared }) {
    const scalars = taken.filter(({ isArray }) => !isArray);
    return [
      taken
        .filter(({ isArray }) => isArray)
        .map((array, binding) => [
          lineMark(array),
          declareBinding(binding, array.name, array.type, array.isWritten),
        ]),
      scalars.slice(0, 1).map(lineMark),
      declarePushConstants(scalars.map(({ name, type }) => `${type} ${name}`)),
      shared.map((array) => [lineMark(array), `shared ${array.type} ${array.name}${array.extents};`]),
      'void main() {',
    ];
  },
});
