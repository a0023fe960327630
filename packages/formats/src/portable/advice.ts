// What to write instead of the words that people bring from one API.
const advice: [words: string, instead: string][] = [
  ['get_global_id gl_GlobalInvocationID', 'Use global_id(0).'],
  ['get_local_id gl_LocalInvocationID gl_LocalInvocationIndex threadIdx', 'Use local_id(0).'],
  ['get_group_id gl_WorkGroupID blockIdx', 'Use group_id(0).'],
  ['get_local_size gl_WorkGroupSize blockDim', 'Use group_size(0).'],
  ['get_num_groups gl_NumWorkGroups gridDim', 'Use group_count(0).'],
  ['get_global_size', 'Use global_size(0).'],
  ['__syncthreads work_group_barrier memoryBarrierShared mem_fence CLK_LOCAL_MEM_FENCE', 'Use barrier().'],
  ['atomicAdd atomic_inc atom_add', 'Use atomic_add(counts[i], 1).'],
  ['local __local shared __shared__', 'Declare it in data_layout: "shared float tile[64];".'],
  ['global __global in out inout', 'Buffers belong in data_layout, and functions take values.'],
  ['double half', 'Use float.'],
  ['long short char signed', 'Use int.'],
  ['unsigned ulong ushort uchar size_t', 'Use uint.'],
  ['vec2 make_float2', 'Use float2.'],
  ['vec4 make_float4', 'Use float4.'],
  ['vload2 vload4 vstore2 vstore4', 'Declare the array as float2 or float4, and index it.'],
  ['static inline extern volatile register restrict __device__', 'Leave it out.'],
  ['constant __constant', 'Use a const array inside a function or kernel_body.'],
  ['typedef enum', 'Use #define.'],
  ['struct union', 'Use separate variables.'],
  ['goto', 'Use break, continue or a flag.'],
  ['mad', 'Use fma, or a * b + c.'],
  ['inversesqrt', 'Use rsqrt.'],
  ['round roundEven', 'Use rint, which rounds halves to even.'],
  ['fmod mod', 'Write a - b * trunc(a / b).'],
  ['select', 'Use ? and :.'],
];

const byWord = new Map(advice.flatMap(([words, instead]) => words.split(' ').map((word) => [word, instead])));

/** With a space ahead of it, or nothing. */
export function adviceFor(word: string): string {
  return byWord.has(word) ? ` ${byWord.get(word)}` : '';
}
