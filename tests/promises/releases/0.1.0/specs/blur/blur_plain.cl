// The same blur, written to be plainly right.
__kernel void blur_plain(__global half *out, __read_only image2d_t in, sampler_t sampler, const float4 gain) {
  const int2 at = (int2)(get_global_id(0), get_global_id(1));
  float4 sum = 0;
  for (int dy = -RADIUS; dy <= RADIUS; dy++)
    for (int dx = -RADIUS; dx <= RADIUS; dx++) sum += read_imagef(in, sampler, at + (int2)(dx, dy));
  const int side = 2 * RADIUS + 1;
  vstore_half4(gain * sum / (side * side), at.y * get_image_width(in) + at.x, out);
}
