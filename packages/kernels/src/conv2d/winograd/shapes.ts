import type { Problem } from '@tunefarm/plan';

/** The convolutions of AlexNet, NiN and InceptionV1 that Mazaheri et al. tuned, as `side:channels>filters`. */
const groups = [
  {
    taps: 3,
    batches: [1, 5],
    layers:
      '6:384>1024 13:256>384 13:384>256 13:384>384 14:128>256 14:144>288 14:160>320 28:96>128 28:128>192 56:64>192',
  },
  { taps: 3, batches: [5], layers: '7:160>320 7:192>384 14:96>208 14:112>224' },
  { taps: 5, batches: [1, 5], layers: '27:96>256 28:32>96' },
  { taps: 5, batches: [5], layers: '14:32>64 14:32>128 28:16>32' },
];

function presetOf(taps: number, batch: number, layer: string): [string, Problem] {
  const [side, channels, filters] = layer.split(/[:>]/).map(Number) as [number, number, number];
  return [
    `wino${taps}-${side}x${channels}x${filters}-b${batch}`,
    {
      batch,
      channels,
      height: side,
      width: side,
      filters,
      filterHeight: taps,
      filterWidth: taps,
      stride: 1,
      pad: (taps - 1) / 2,
      layout: 'NHWC',
      storage: 'float',
    },
  ];
}

export const winogradShapes: Record<string, Problem> = Object.fromEntries(
  groups.flatMap(({ taps, batches, layers }) =>
    layers.split(' ').flatMap((layer) => batches.map((batch) => presetOf(taps, batch, layer))),
  ),
);
