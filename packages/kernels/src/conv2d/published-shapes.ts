import type { Problem } from '@tunefarm/plan';

/** Square inputs and filters. Each of `shapes` is an input's side, its channels, and the filters. */
interface ShapeSet {
  filterSide: number;
  stride: number;
  pad: number;
  shapes: string;
}

function presetsOf(prefix: string, batch: number, layout: string, sets: ShapeSet[]): Record<string, Problem> {
  const entries = sets.flatMap(({ filterSide, stride, pad, shapes }) =>
    shapes.split(/\s+/).map((shape) => {
      const [side, channels, filters] = shape.split('-').map(Number);
      const sizes = {
        channels,
        height: side,
        width: side,
        filters,
        filterHeight: filterSide,
        filterWidth: filterSide,
      };
      return [
        `${prefix}-k${filterSide}-${shape}`,
        { batch, ...sizes, stride, pad, layout, storage: 'float' },
      ];
    }),
  );
  return Object.fromEntries(entries);
}

/** From AlexNet, NiN and GoogLeNet, as Mazaheri et al. list them. The padding follows from their output sizes. */
export const bodaShapes = presetsOf('boda', 5, 'NCHW', [
  {
    filterSide: 1,
    stride: 1,
    pad: 0,
    shapes: `1-4096-4096 6-1024-1000 6-1024-1024 7-832-256 7-832-384 13-384-384 14-480-192 14-512-112
      14-512-128 14-512-144 14-512-160 14-528-128 14-528-160 14-528-256 27-256-256 28-192-96 28-256-64
      28-256-128 54-96-96 56-64-64`,
  },
  {
    filterSide: 3,
    stride: 1,
    pad: 1,
    shapes: `6-384-1024 7-160-320 7-192-384 13-256-384 13-384-256 13-384-384 14-96-208 14-112-224 14-128-256
      14-144-288 14-160-320 28-96-128 28-128-192 56-64-192`,
  },
  { filterSide: 5, stride: 1, pad: 2, shapes: '14-32-64 14-32-128 27-96-256 28-16-32 28-32-96' },
  { filterSide: 6, stride: 1, pad: 0, shapes: '6-256-4096' },
  { filterSide: 7, stride: 2, pad: 3, shapes: '224-3-64' },
  { filterSide: 11, stride: 4, pad: 0, shapes: '224-3-96 227-3-96' },
]);

/** The convolutions whose sizes Liang et al. give. */
export const romouShapes = presetsOf('romou', 1, 'NHWC', [
  { filterSide: 1, stride: 1, pad: 0, shapes: '64-512-256 18-128-768 56-128-128 28-256-256' },
  { filterSide: 3, stride: 2, pad: 0, shapes: '36-288-384' },
]);
