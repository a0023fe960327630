import type { PlanImage } from '@tunefarm/plan';
import { type Code, constant } from '../writer/code.ts';
import type { Dialect, Kernel, Memory } from '../writer/dialect.ts';
import { plus, quotient, times } from '../writer/indices.ts';
import { type Access, storeAt } from './access.ts';
import { affine, type Flat, valueAt } from './affine.ts';
import { combine, type Knobs, scratch } from './family.ts';
import { imageKnob } from './outer-knobs.ts';
import { launchSize } from './packing.ts';

/** Where a kernel puts its outputs. The lanes of a value run along the first flat index. */
export interface Outlet {
  memory: Memory;
  store(at: Flat[], width: number, value: string): Code;
  /** What must run afterwards, for the outputs to be in their buffer. */
  kernels: Kernel[];
}

export function bufferOutlet(dialect: Dialect, outputs: Access): Outlet {
  return {
    memory: outputs.buffer,
    store: (at, width, value) => storeAt(dialect, outputs, at, width, value),
    kernels: [],
  };
}

/** The sizes of a layer's outputs, and the name that its kernel has for their channels. */
export interface OutputShape {
  image: number;
  p: number;
  q: number;
  channels: number;
  channelAxis: string;
}

/** A write-only RGBA image, with four channels to a texel and a line for each row of outputs. */
export function imageOutlet(dialect: Dialect, outputs: Access, shape: OutputShape): Outlet {
  const { image, p, q, channels, channelAxis } = shape;
  const [width, height] = [(q * channels) / 4, image * p];
  const { name, type } = outputs.buffer;
  const memory: PlanImage = {
    name: `${name}Image`,
    role: 'scratch',
    type,
    channels: 4,
    size: [width, height],
  };
  const places: Flat[] = [
    { index: times('item', 4), axes: { q, [channelAxis]: channels } },
    { index: 'line', axes: { image, p } },
  ];
  const copy: Kernel = {
    name: `copy_${memory.name}`,
    reads: [memory],
    writes: [outputs.buffer],
    global: [launchSize(width), height],
    body: [
      constant('item', dialect.globalId(0)),
      constant('line', dialect.globalId(1)),
      `if (item >= ${width}) return;`,
      `const ${dialect.reals(4)} texel = ${dialect.readTexel(memory, 'item', 'line')};`,
      storeAt(dialect, outputs, places, 4, 'texel'),
    ],
  };
  function store(at: Flat[], _width: number, value: string): Code {
    const x = plus(valueAt(affine({ q: channels / 4 }), at), quotient(at[0]!.index, 4));
    return dialect.writeTexel(memory, x, valueAt(affine({ image: p, p: 1 }), at), value);
  }
  return { memory, store, kernels: [copy] };
}

/** IMAGE_OUTPUT: whether the outputs go through `imageOutlet`. */
export function outputImageKnob(
  { buffer }: Access,
  { image, p, q, channels }: OutputShape,
  flops: number,
): Knobs {
  return combine(
    imageKnob('IMAGE_OUTPUT', Math.ceil((q * channels) / 4), image * p, flops),
    scratch("the outputs' image", buffer.type, image * p * q * channels, 'IMAGE_OUTPUT'),
    {
      constraints: [
        {
          class: 'algorithm',
          name: 'texels are written whole',
          text: `not IMAGE_OUTPUT or (VECTOR == 4 and ${channels} % 4 == 0)`,
        },
      ],
    },
  );
}
