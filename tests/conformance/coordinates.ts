export function* coordinates(...sizes) {
  const at = sizes.map(() => 0);
  for (let axis = 0; axis >= 0; ) {
    yield at;
    for (axis = sizes.length - 1; axis >= 0 && ++at[axis] === sizes[axis]; axis--) at[axis] = 0;
  }
}

/** The index of (n, c, h, w) in a tensor of these sizes. */
export function indexer(layout, [N, C, H, W]) {
  return {
    NCHW: (n, c, h, w) => ((n * C + c) * H + h) * W + w,
    NHWC: (n, c, h, w) => ((n * H + h) * W + w) * C + c,
    CHWN: (n, c, h, w) => ((c * H + h) * W + w) * N + n,
  }[layout];
}
