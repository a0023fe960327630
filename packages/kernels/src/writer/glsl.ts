import type { PlanBuffer } from '@tunefarm/plan';
import { block, type Code, linesOf } from './code.ts';
import { type Dialect, floatLiteral, type Kernel, type Precision } from './dialect.ts';
import { declareIds, gridGeometry } from './grid.ts';
import { grouped } from './indices.ts';
import { buffersOf, laneWiseDialect } from './lane-wise.ts';

export const glslVersion = '#version 450';

/** Words that C leaves free for names, and GLSL does not. */
const reserved = new Set(
  `active attribute buffer cast centroid class coherent common discard external filter fixed flat highp in inout
  input interface invariant layout lowp main mediump namespace noinline noperspective out output partition patch
  precise precision public readonly resource sample sampler shared smooth subroutine superp template texture this
  uniform using varying writeonly`.split(/\s+/),
);

export const glslName = (name: string): string =>
  reserved.has(name) || /^(d?mat|[biud]?vec)[234](x[234])?$/.test(name) ? `${name}_` : name;

function inGlsl(word: string): string {
  if (word === 'fmax') return 'max';
  return reserved.has(word) ? glslName(word) : word;
}

/** A storage buffer, whose elements the shader reaches as `name[index]`. */
export function declareBinding(binding: number, name: string, type: string, isWritten: boolean): string {
  const access = isWritten ? '' : 'readonly ';
  return `layout(std430, binding = ${binding}) ${access}buffer Block_${name} { ${type} ${glslName(name)}[]; };`;
}

/** `members` are declarations, without their semicolons. */
export function declarePushConstants(members: string[]): Code {
  return members.length > 0 && `layout(push_constant) uniform Scalars { ${members.join('; ')}; };`;
}

export function declareGroupSize([x, y = 1, z = 1]: (number | string)[]): string {
  return `layout(local_size_x = ${x}, local_size_y = ${y}, local_size_z = ${z}) in;`;
}

function typeOf(element: string, width: number): string {
  if (width === 1) return element === 'half' ? 'float16_t' : 'float';
  return `${element === 'half' ? 'f16' : ''}vec${width}`;
}

/** The same buffer, declared once more as an array of vectors. */
const vectorView = ({ name }: PlanBuffer, width: number) => `${name}By${width}`;

/** Vulkan has no infinities to rely on, so the largest numbers stand for them. */
const largest = { float: 3.4028234e38, half: 65_504 };

/** GLSL 4.50 for Vulkan 1.1. Buffers are bindings in the order of the arguments, and scalars are push constants. */
export function glslIn(precision: Precision): Dialect {
  const reals = (width: number) => typeOf(precision, width);
  const converted = (buffer: PlanBuffer, width: number, value: string) =>
    buffer.type === precision ? value : `${reals(width)}(${value})`;

  function define(kernel: Kernel): Code {
    const { writes, scalars = {}, localArrays = [] } = kernel;
    const body = linesOf(kernel.body).map((line) =>
      /^\s*\/\//.test(line) ? line : line.replace(/\w+/g, inGlsl),
    );
    const text = body.join('\n');
    return [
      declareGroupSize(gridGeometry(kernel).local),
      buffersOf(kernel).map((buffer, binding) => [
        declareBinding(binding, buffer.name, typeOf(buffer.type, 1), writes.includes(buffer)),
        [2, 4].map(
          (width) =>
            text.includes(vectorView(buffer, width)) &&
            declareBinding(binding, vectorView(buffer, width), typeOf(buffer.type, width), false),
        ),
      ]),
      declarePushConstants(Object.keys(scalars).map((name) => `int ${glslName(name)}`)),
      localArrays.map(({ name, width, length }) => `shared ${reals(width)} ${glslName(name)}[${length}];`),
      '',
      block(
        'void main()',
        declareIds(kernel, text, { group: 'gl_WorkGroupID', item: 'gl_LocalInvocationID' }),
        body,
      ),
    ];
  }

  return laneWiseDialect({
    target: 'vulkan',
    precision,
    barrier: 'barrier();',
    fullBarrier: 'memoryBarrierBuffer(); barrier();',
    reals,
    literal(value) {
      const float = floatLiteral(Math.max(-largest[precision], Math.min(value, largest[precision])));
      return precision === 'half' ? `float16_t(${float})` : float;
    },
    splat: (scalar, width) => (width === 1 ? scalar : `${reals(width)}(${scalar})`),
    vector: (lanes) => (lanes.length === 1 ? lanes[0]! : `${reals(lanes.length)}(${lanes.join(', ')})`),
    loadOne: (buffer, index) => converted(buffer, 1, `${buffer.name}[${index}]`),
    storeOne: ({ name, type }, index, value) =>
      `${name}[${index}] = ${type === precision ? value : `${typeOf(type, 1)}(${value})`}`,
    loadAligned: (buffer, index, width) =>
      converted(buffer, width, `${vectorView(buffer, width)}[${grouped(index)} >> ${Math.log2(width)}]`),
    preamble: (kernels) => [
      glslVersion,
      kernels.flatMap(buffersOf).some(({ type }) => type === 'half') &&
        '#extension GL_EXT_shader_16bit_storage : require',
      precision === 'half' && '#extension GL_EXT_shader_explicit_arithmetic_types_float16 : require',
    ],
    define,
  });
}
