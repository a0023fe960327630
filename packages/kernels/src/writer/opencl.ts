import { type ElementType, isFloating, type PlanBuffer, type PlanImage } from '@tunefarm/plan';
import { block } from './code.ts';
import { type Dialect, floatLiteral, isImage, type Kernel, type Memory, type Precision } from './dialect.ts';
import { grouped, type Index, split } from './indices.ts';

const suffix = (width: number) => (width === 1 ? '' : String(width));

// Given `a[i + 1]` and `a[i + 2]`, LLVM often widens each 32-bit sum to 64 bits on its own, which costs two
// more instructions for every load. Given `(a + i)[1]` and `(a + i)[2]`, it computes one address.
function pointerAndOffset({ name }: PlanBuffer, index: Index): [string, string] {
  const { base, offset } = split(index);
  return base === undefined || offset <= 0
    ? [name, String(index)]
    : [`(${name} + ${grouped(base)})`, String(offset)];
}

function element(buffer: PlanBuffer, index: Index): string {
  const [pointer, offset] = pointerAndOffset(buffer, index);
  return `${pointer}[${offset}]`;
}

// Without cl_khr_fp16, a pointer to half may be moved but never dereferenced, even under `&`.
function address(buffer: PlanBuffer, index: Index): string {
  const [pointer, offset] = pointerAndOffset(buffer, index);
  return offset === '0' ? pointer : `${pointer} + ${grouped(offset)}`;
}

/** Elements as the buffer holds them, for kernels that compute in integers. */
export function loadRaw(buffer: PlanBuffer, index: Index, width: number): string {
  return width === 1 ? element(buffer, index) : `vload${width}(0, ${address(buffer, index)})`;
}

export function storeRaw(buffer: PlanBuffer, index: Index, width: number, value: string): string {
  return width === 1
    ? `${element(buffer, index)} = ${value};`
    : `vstore${width}(${value}, 0, ${address(buffer, index)});`;
}

/** Must stand ahead of kernels that use `loadWhole` or `storeWhole` with this type and width. */
export function declareUnaligned(type: ElementType, width: number): string {
  return `typedef struct __attribute__((packed)) { ${type}${width} value; } unaligned_${type}${width};`;
}

/**
 * Like `loadRaw`, for vectors that overlap. Where `vload` is a library function that loads piece by piece, as
 * on CPUs, the compiler shares those pieces between the vectors, and then spends its time joining them again.
 */
export function loadWhole(buffer: PlanBuffer, index: Index, width: number, space = 'global'): string {
  return `((__${space} const unaligned_${buffer.type}${width}*)(${address(buffer, index)}))->value`;
}

/** Like `storeRaw`, where `vstore` would write piece by piece. */
export function storeWhole(buffer: PlanBuffer, index: Index, width: number, value: string, space = 'global') {
  return `((__${space} unaligned_${buffer.type}${width}*)(${address(buffer, index)}))->value = ${value};`;
}

/** Must stand ahead of kernels that use `storeStreaming`. A compiler that lacks such stores makes plain ones. */
export const streamingMacro = [
  '#define STREAM(value, address) *(address) = (value)',
  '#ifdef __has_builtin',
  '#if __has_builtin(__builtin_nontemporal_store)',
  '#undef STREAM',
  '#define STREAM __builtin_nontemporal_store',
  '#endif',
  '#endif',
];

/** Like `storeRaw`, but past the cache, which saves reading what is overwritten. `width` must divide `index`. */
export function storeStreaming(buffer: PlanBuffer, index: Index, width: number, value: string): string {
  return `STREAM(${value}, (__global ${buffer.type}${suffix(width)}*)(${address(buffer, index)}));`;
}

/** Has each product rounded before it is added, so that equal formulas give equal bits. */
export const unfusedArithmetic = '#pragma OPENCL FP_CONTRACT OFF';

function rawTexelKind({ type, normalized }: PlanImage): string {
  if (isFloating(type) || normalized) return 'f';
  return type.startsWith('u') ? 'ui' : 'i';
}

/** A texel as a float4, uint4 or int4, for kernels that compute in integers. */
export function readTexelRaw(image: PlanImage, x: Index, y: Index, outside: 'zero' | 'edge'): string {
  return `read_image${rawTexelKind(image)}(${image.name}, ${outside}Outside, (int2)(${x}, ${y}))`;
}

export function writeTexelRaw(image: PlanImage, x: Index, y: Index, value: string): string {
  return `write_image${rawTexelKind(image)}(${image.name}, (int2)(${x}, ${y}), ${value});`;
}

function parameter(memory: Memory, written: boolean): string {
  if (isImage(memory)) return `${written ? '__write_only' : '__read_only'} image2d_t ${memory.name}`;
  return `__global ${written ? '' : 'const '}${memory.type}* restrict ${memory.name}`;
}

const samplers = { zero: 'CLK_ADDRESS_CLAMP', edge: 'CLK_ADDRESS_CLAMP_TO_EDGE' };

function declareSamplers(kernels: Kernel[]): string[] {
  if (!kernels.some(({ reads }) => reads.some(isImage))) return [];
  return Object.entries(samplers).map(
    ([name, addressing]) =>
      `__constant sampler_t ${name}Outside = CLK_NORMALIZED_COORDS_FALSE | ${addressing} | CLK_FILTER_NEAREST;`,
  );
}

/** OpenCL C 1.2. Half precision needs `cl_khr_fp16`; half storage does not. */
export function openclIn(precision: Precision): Dialect {
  const reals = (width: number) => `${precision}${suffix(width)}`;
  const splat = (scalar: string, width: number) => (width === 1 ? scalar : `(${reals(width)})(${scalar})`);
  const literal = (value: number) => {
    if (Math.abs(value) === Number.POSITIVE_INFINITY) return `(${precision})${value < 0 ? '-' : ''}INFINITY`;
    return `${precision === 'half' ? '(half)' : ''}${floatLiteral(value)}`;
  };
  const texelKind = (image: PlanImage) => (rawTexelKind(image) === 'f' ? precision[0] : rawTexelKind(image));
  return {
    target: 'opencl',
    precision,
    globalId: (axis) => `(int)get_global_id(${axis})`,
    groupId: (axis) => `(int)get_group_id(${axis})`,
    localId: (axis) => `(int)get_local_id(${axis})`,
    barrier: 'barrier(CLK_LOCAL_MEM_FENCE);',
    fullBarrier: 'barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE);',
    globalSize: (axis) => `(int)get_global_size(${axis})`,
    streaming: { helper: streamingMacro, store: storeStreaming },
    reals,
    literal,
    splat,
    zero: (width) => splat(literal(0), width),
    vector: (lanes) => (lanes.length === 1 ? lanes[0]! : `(${reals(lanes.length)})(${lanes.join(', ')})`),
    lane: (vector, lane) => `${vector}.s${lane.toString(16)}`,
    load(buffer, index, width) {
      if (buffer.type === precision) return loadRaw(buffer, index, width);
      if (buffer.type === 'half') return `vload_half${suffix(width)}(0, ${address(buffer, index)})`;
      return `convert_${reals(width)}(${loadRaw(buffer, index, width)})`;
    },
    store(buffer, index, width, value) {
      if (buffer.type === precision) return storeRaw(buffer, index, width, value);
      if (buffer.type === 'half')
        return `vstore_half${suffix(width)}(${value}, 0, ${address(buffer, index)});`;
      const rounding = isFloating(buffer.type) ? '' : '_sat_rte';
      return storeRaw(buffer, index, width, `convert_${buffer.type}${suffix(width)}${rounding}(${value})`);
    },
    aligned(space) {
      const isPlain = (buffer: PlanBuffer, width: number) => width === 1 || buffer.type !== precision;
      const whole = (buffer: PlanBuffer, index: Index, width: number, qualifier = '') =>
        `*(__${space} ${qualifier}${reals(width)}*)(${address(buffer, index)})`;
      return {
        load: (buffer, index, width) =>
          isPlain(buffer, width) ? this.load(buffer, index, width) : whole(buffer, index, width, 'const '),
        store: (buffer, index, width, value) =>
          isPlain(buffer, width)
            ? this.store(buffer, index, width, value)
            : `${whole(buffer, index, width)} = ${value};`,
      };
    },
    readTexel(image, x, y, outside = 'zero') {
      const kind = texelKind(image);
      const texel = `read_image${kind}(${image.name}, ${outside}Outside, (int2)(${x}, ${y}))`;
      return kind === precision[0] ? texel : `convert_${reals(4)}(${texel})`;
    },
    writeTexel(image, x, y, value) {
      const kind = texelKind(image);
      const texel =
        kind === precision[0] ? value : `convert_${kind === 'ui' ? 'uint' : 'int'}4_sat_rte(${value})`;
      return `write_image${kind}(${image.name}, (int2)(${x}, ${y}), ${texel});`;
    },
    // Compilers fuse this where the hardware can. fma() would be emulated where it cannot, as on Adreno.
    multiplyAdd: (sum, scalar, vector) => `${sum} += ${scalar} * ${vector};`,
    dot: (left, right) => `dot(${left}, ${right})`,
    sumLanes(vector, width) {
      const quarters = { 8: ['.lo', '.hi'], 16: ['.lo.lo', '.lo.hi', '.hi.lo', '.hi.hi'] }[width] ?? [''];
      const folded = quarters.map((quarter) => vector + quarter).join(' + ');
      return `dot(${folded}, ${splat(literal(1), Math.min(width, 4))})`;
    },
    preamble: (kernels) => [
      precision === 'half' && '#pragma OPENCL EXTENSION cl_khr_fp16 : enable',
      declareSamplers(kernels),
    ],
    geometry: ({ global, local, domain }) => ({ global, ...(local && { local }), ...(domain && { domain }) }),
    define({ name, reads, writes, scalars = {}, localArrays = [], local, body }) {
      const parameters = [
        ...reads.map((memory) => parameter(memory, false)),
        ...writes.map((memory) => parameter(memory, true)),
        ...Object.keys(scalars).map((scalar) => `const int ${scalar}`),
      ];
      return [
        local !== undefined &&
          `__attribute__((reqd_work_group_size(${local[0]}, ${local[1] ?? 1}, ${local[2] ?? 1})))`,
        block(
          `__kernel void ${name}(${parameters.join(', ')})`,
          localArrays.map((array) => [
            `__local ${reals(array.width)} ${array.name}[${array.length}]${array.aligned ? ' __attribute__((aligned(64)))' : ''};`,
            array.asHalves !== undefined && `__local half* ${array.asHalves} = (__local half*)${array.name};`,
          ]),
          body,
        ),
      ];
    },
  };
}

export const opencl = openclIn('float');
