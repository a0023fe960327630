import { isFloating, type PlanBuffer, type PlanImage } from '@tunefarm/plan';
import { block, constant, repeat } from '../../writer/code.ts';
import { type Dialect, isImage, type Kernel, type Memory } from '../../writer/dialect.ts';
import { type Index, plus } from '../../writer/indices.ts';
import { loadRaw, readTexelRaw, storeRaw, writeTexelRaw } from '../../writer/opencl.ts';
import { type Scope, writeScope } from '../../writer/scope.ts';
import { roundUp } from '../../writer/sizes.ts';
import { numbersOf } from '../numbers.ts';
import { bufferOf } from '../picture.ts';
import type { Pass, Plane } from '../types.ts';
import type { Layout } from './layout.ts';

/** A pass's source as its kernel finds it: the plane itself or a copy, whose rows start `margin` pixels early. */
export interface Held<M extends Memory = Memory> {
  memory: M;
  pitch: number;
  margin: number;
  height: number;
  outside: Pass['outside'];
  words?: boolean;
}

/** A plane between two passes is written straight into the image that the second one reads. */
export function memoryOf(plane: Plane, { source }: Pick<Layout, 'source'>): Memory {
  return source === 'image' && plane.role === 'scratch' ? imageOf(plane, 1) : bufferOf(plane);
}

function imageOf({ name, role, type, width, height }: Plane, channels: 1 | 4): PlanImage {
  return { name, role, type, channels, size: [width / channels, height] };
}

/** The margin is whole texels, so that a vector of outputs starts on one. */
const marginOf = ({ columns }: Pass): number => roundUp(-columns.from, 4);

/** Where the pass reads, and the kernel that must copy its source there first, if any. */
export function holdSource(dialect: Dialect, pass: Pass, layout: Layout): { held: Held; copy?: Kernel } {
  const { source, outside } = pass;
  const memory = memoryOf(source, layout);
  const plain = {
    memory,
    pitch: source.width,
    margin: 0,
    height: source.height,
    outside,
    words: source.words,
  };
  if (isImage(memory) || layout.source === 'clamped' || layout.source === 'split') return { held: plain };

  // A sampler would repeat the last four pixels of a packed row, so that needs margins as a buffer does.
  const isPadded = layout.source !== 'image';
  const margin = isPadded ? marginOf(pass) : 0;
  const reached = roundUp(pass.targets[0]!.width, layout.width) + pass.columns.to;
  const pitch = isPadded ? roundUp(margin + reached, 4) : source.width;
  const plane: Plane = { ...source, name: `${pass.name}_source`, role: 'scratch', width: pitch };
  const copied = layout.source === 'padded' ? bufferOf(plane) : imageOf(plane, isPadded ? 4 : 1);
  const held = { ...plain, memory: copied, pitch, margin };
  return { held, copy: copyKernel(dialect, { ...plain, memory }, held, isPadded ? 4 : 1) };
}

function copyKernel(dialect: Dialect, from: Held<PlanBuffer>, to: Held, pixels: number): Kernel {
  const { memory, pitch, margin, height } = to;
  const numbers = numbersOf(memory.type, pixels);
  const store = (value: string) =>
    isImage(memory)
      ? writePixels(memory, 'item', 'y', memory.type, value)
      : storeRaw(memory, `y * ${pitch} + item * ${pixels}`, pixels, value);
  const inside = store(loadRaw(from.memory, `y * ${from.pitch} + x`, pixels));
  const atEdge = writeScope((scope) => {
    const lanes = repeat(pixels, (lane) => pixelAnywhere(scope, from, plus('x', lane), 'y'));
    scope.add(store(numbers.vector(lanes)));
  });
  return {
    name: `copy_${memory.name}`,
    reads: [from.memory],
    writes: [memory],
    global: [pitch / pixels, height],
    body: [
      constant('item', dialect.globalId(0)),
      constant('x', plus(`item * ${pixels}`, -margin)),
      constant('y', dialect.globalId(1)),
      pixels === 1
        ? inside
        : [block(`if (x >= 0 && x <= ${from.pitch - pixels})`, inside), block('else', atEdge)],
    ],
  };
}

/** The type in which an image's texels are read and written. */
export const texelElement = ({ type }: Memory) => (isFloating(type) ? 'float' : 'uint');

/** One texel, from as many pixels as it has channels. */
export function writePixels(
  image: PlanImage,
  x: Index,
  y: Index,
  type: Plane['type'],
  value: string,
): string {
  const element = texelElement(image);
  const converted = numbersOf(element, image.channels).from(type, value);
  return writeTexelRaw(image, x, y, image.channels === 1 ? `(${element}4)(${converted})` : converted);
}

export function readTexel(scope: Scope, { memory, outside }: Held<PlanImage>, x: Index, y: Index): string {
  return scope.value(`${texelElement(memory)}4`, 'texel', readTexelRaw(memory, x, y, outside));
}

const nearest = (at: Index, size: number) => `min(max(${at}, 0), ${size - 1})`;
const within = (at: Index, size: number) => `${at} >= 0 && ${at} < ${size}`;

/** Neighbouring pixels of a buffer, in its own type. The columns must exist, and the row need not. */
export function pixelsOfRow(
  scope: Scope,
  held: Held<PlanBuffer>,
  x: Index,
  y: Index,
  count: number,
  load = loadRaw,
): string {
  const { memory, pitch, margin, height, outside } = held;
  const start = scope.value('int', 'start', `${nearest(y, height)} * ${pitch}`);
  const pixels = load(memory, plus(start, x, margin), count);
  if (outside === 'edge') return pixels;
  return `(${within(y, height)} ? ${pixels} : ${numbersOf(memory.type, count).constant(0)})`;
}

/** One pixel of a buffer that has no margins, at any coordinates. */
export function pixelAnywhere(scope: Scope, held: Held<PlanBuffer>, x: Index, y: Index): string {
  const pixel = pixelsOfRow(scope, held, scope.value('int', 'column', nearest(x, held.pitch)), y, 1);
  if (held.words) {
    // Beyond an edge, the one pixel that a window reaches must be the outermost of the nearest word.
    const word = scope.value('uint', 'word', pixel);
    return `(${x} < 0 ? ${word} << 24 : ${x} >= ${held.pitch} ? ${word} >> 24 : ${word})`;
  }
  if (held.outside === 'edge') return pixel;
  return `(${within(x, held.pitch)} ? ${pixel} : ${numbersOf(held.memory.type, 1).constant(0)})`;
}
