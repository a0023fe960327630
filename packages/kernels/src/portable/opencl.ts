import { lineMark } from '@tunefarm/plan';
import { asFloat, type Language, mathsMacros } from './language.ts';

const id = (name: string, native: string) => `#define tf_${name}(axis) ((int)${native}(axis))`;

// A conditional has the common type of its branches, and evaluates only one. So max(x, 0) is not ambiguous.
const extreme = (name: string) => `${name}(1 ? (a) : (b), 0 ? (a) : (b))`;

export const openCl: Language = {
  types: {},
  conversion: (type) => `(${type})`,
  functionQualifier: '',
  builtIns: {
    ...mathsMacros((name, parameters) => `${name}(${parameters.map(asFloat).join(', ')})`),
    global_id: id('global_id', 'get_global_id'),
    local_id: id('local_id', 'get_local_id'),
    group_id: id('group_id', 'get_group_id'),
    group_size: id('group_size', 'get_local_size'),
    group_count: id('group_count', 'get_num_groups'),
    global_size: id('global_size', 'get_global_size'),
    barrier: '#define tf_barrier() barrier(CLK_LOCAL_MEM_FENCE)',
    atomic_add: '#define tf_atomic_add(place, value) atomic_add(&(place), value)',
    // OpenCL's own gives a uint.
    abs: '#define tf_abs(a) ((int)abs(a))',
    min: `#define tf_min(a, b) ${extreme('min')}`,
    max: `#define tf_max(a, b) ${extreme('max')}`,
    clamp: '#define tf_clamp(a, least, most) tf_min(tf_max(a, least), most)',
    mix: `#define tf_mix(a, b, c) mix(${[...'abc'].map(asFloat).join(', ')})`,
    dot: '#define tf_dot(a, b) dot(a, b)',
  },
  prelude: () => [],
  head({ arguments: taken, shared }, kernel) {
    const parameters = taken.map(({ name, type, isArray, isWritten }) =>
      isArray ? `__global ${isWritten ? '' : 'const '}${type}* ${name}` : `const ${type} ${name}`,
    );
    return [
      taken.slice(0, 1).map(lineMark),
      `__kernel void ${kernel}(${parameters.join(', ')}) {`,
      shared.map((array) => [lineMark(array), `  __local ${array.type} ${array.name}${array.extents};`]),
    ];
  },
};
