// Adds a scaled row to every row of a matrix. Each work-item covers PER_ITEM columns, a group's width apart.
__kernel void add_rows(__global float *out, __global const float *matrix, __global const float *row,
                       const float scale, const int width) {
  const int y = get_global_id(1);
  const int first = get_group_id(0) * block_size_x * PER_ITEM + get_local_id(0);
  for (int step = 0; step < PER_ITEM; step++) {
    const int x = first + step * block_size_x;
    if (x < width) out[y * width + x] = matrix[y * width + x] + scale * row[x];
  }
}
