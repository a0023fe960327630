export function* coordinates<Sizes extends number[]>(
  ...sizes: Sizes
): Generator<{ [Axis in keyof Sizes]: number }> {
  const at = sizes.map(() => 0);
  for (let axis = 0; axis >= 0; ) {
    yield at as { [Axis in keyof Sizes]: number };
    for (axis = sizes.length - 1; axis >= 0 && ++at[axis]! === sizes[axis]; axis--) at[axis] = 0;
  }
}

type Indexer = (n: number, c: number, h: number, w: number) => number;

/** The index of (n, c, h, w) in a tensor of these sizes. */
export function indexer(layout: string, [N, C, H, W]: [number, number, number, number]): Indexer {
  const indexers: Record<string, Indexer> = {
    NCHW: (n, c, h, w) => ((n * C + c) * H + h) * W + w,
    NHWC: (n, c, h, w) => ((n * H + h) * W + w) * C + c,
    CHWN: (n, c, h, w) => ((c * H + h) * W + w) * N + n,
  };
  return indexers[layout]!;
}
