import { type Node, numberOf, numbersOf, type Shape } from './model.ts';

/** A convolution's or a pooling's window along one spatial axis. */
export interface WindowAxis {
  input: number;
  size: number;
  stride: number;
  dilation: number;
  before: number;
  after: number;
  output: number;
}

export function windowOf(node: Node, input: Shape, sizes: number[]): WindowAxis[] {
  const mode = node.attributes.get('auto_pad')?.text ?? 'NOTSET';
  return input.slice(2).map((extent, axis, spatial) => {
    const size = sizes[axis] ?? Number.NaN;
    const stride = numbersOf(node, 'strides')?.[axis] ?? 1;
    const dilation = numbersOf(node, 'dilations')?.[axis] ?? 1;
    const reach = (size - 1) * dilation + 1;
    const pads = numbersOf(node, 'pads');
    let [before, after] = [pads?.[axis] ?? 0, pads?.[axis + spatial.length] ?? 0];
    if (mode.startsWith('SAME')) {
      const total = Math.max(0, (Math.ceil(extent / stride) - 1) * stride + reach - extent);
      before = mode === 'SAME_LOWER' ? Math.ceil(total / 2) : Math.floor(total / 2);
      after = total - before;
    }
    const round = numberOf(node, 'ceil_mode', 0) ? Math.ceil : Math.floor;
    const output = round((extent + before + after - reach) / stride) + 1;
    return { input: extent, size, stride, dilation, before, after, output };
  });
}
