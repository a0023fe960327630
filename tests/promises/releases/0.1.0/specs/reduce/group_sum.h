#pragma once

// The sum of `value` over the work-group, whose size must be a power of two.
float group_sum(float value, __local float *sums) {
  const int id = get_local_id(0);
  sums[id] = value;
  for (int step = get_local_size(0) / 2; step > 0; step /= 2) {
    barrier(CLK_LOCAL_MEM_FENCE);
    if (id < step) sums[id] += sums[id + step];
  }
  barrier(CLK_LOCAL_MEM_FENCE);
  return sums[0];
}
