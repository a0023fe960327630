import { block } from './code.ts';
import type { Dialect } from './dialect.ts';
import { grouped, type Index, split } from './indices.ts';

function floats(width: number): string {
  return width === 1 ? 'float' : `float${width}`;
}

// Given `a[i + 1]` and `a[i + 2]`, LLVM often widens each 32-bit sum to 64 bits on its own, which costs two
// more instructions for every load. Given `(a + i)[1]` and `(a + i)[2]`, it computes one address.
function element(buffer: string, index: Index): string {
  const { base, offset } = split(index);
  return base === undefined || offset <= 0
    ? `${buffer}[${index}]`
    : `(${buffer} + ${grouped(base)})[${offset}]`;
}

/** OpenCL C 1.2. */
export const opencl: Dialect = {
  api: 'opencl',
  globalId: (axis) => `(int)get_global_id(${axis})`,
  groupId: (axis) => `(int)get_group_id(${axis})`,
  localId: (axis) => `(int)get_local_id(${axis})`,
  barrier: 'barrier(CLK_LOCAL_MEM_FENCE);',
  floats,
  zero: (width) => (width === 1 ? '0.0f' : `(${floats(width)})(0.0f)`),
  vector: (lanes) => (lanes.length === 1 ? lanes[0]! : `(${floats(lanes.length)})(${lanes.join(', ')})`),
  lane: (vector, lane) => `${vector}.s${lane.toString(16)}`,
  load: (buffer, index, width) =>
    width === 1 ? element(buffer, index) : `vload${width}(0, &${element(buffer, index)})`,
  store: (buffer, index, width, value) =>
    width === 1
      ? `${element(buffer, index)} = ${value};`
      : `vstore${width}(${value}, 0, &${element(buffer, index)});`,
  // Compilers fuse this where the hardware can. fma() would be emulated where it cannot, as on Adreno.
  multiplyAdd: (sum, scalar, vector) => `${sum} += ${scalar} * ${vector};`,
  define({ name, reads, writes, localArrays = [], local, body }) {
    const parameters = [
      ...reads.map((buffer) => `__global const float* restrict ${buffer}`),
      ...writes.map((buffer) => `__global float* restrict ${buffer}`),
    ];
    return [
      local !== undefined &&
        `__attribute__((reqd_work_group_size(${local[0]}, ${local[1] ?? 1}, ${local[2] ?? 1})))`,
      block(
        `__kernel void ${name}(${parameters.join(', ')})`,
        localArrays.map((array) => `__local ${floats(array.width)} ${array.name}[${array.length}];`),
        body,
      ),
    ];
  },
};
