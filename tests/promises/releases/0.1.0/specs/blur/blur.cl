// A box blur from an RGBA image to half floats. Each work-item makes ROWS pixels of one column, so that
// it can use each row's sum for several of them.
__kernel void blur(__global half *out, __read_only image2d_t in, sampler_t sampler, const float4 gain) {
  const int x = get_global_id(0), top = get_global_id(1) * ROWS;
  float4 rows[ROWS + 2 * RADIUS];
  for (int r = 0; r < ROWS + 2 * RADIUS; r++) {
    rows[r] = 0;
    for (int dx = -RADIUS; dx <= RADIUS; dx++) rows[r] += read_imagef(in, sampler, (int2)(x + dx, top + r - RADIUS));
  }
  const int side = 2 * RADIUS + 1, width = get_image_width(in), height = get_image_height(in);
  for (int r = 0; r < ROWS; r++) {
    float4 sum = 0;
    for (int dy = 0; dy < side; dy++) sum += rows[r + dy];
    if (x < width && top + r < height) vstore_half4(gain * sum / (side * side), (top + r) * width + x, out);
  }
}
