#include "group_sum.h"

// Each group adds up its share of x.
__kernel void partial_sums(__global float *partial, __global const float *x, const int n, __local float *sums) {
  const int id = get_global_id(0), items = get_global_size(0);
  float sum = 0;
#if INTERLEAVED
  // Neighbours read neighbouring elements, which GPUs like.
  for (int i = id; i < n; i += items) sum += x[i];
#else
  // Each work-item reads a run of its own, which CPUs like.
  const int run = (n + items - 1) / items;
  for (int i = id * run; i < min(n, (id + 1) * run); i++) sum += x[i];
#endif
  sum = group_sum(sum, sums);
  if (get_local_id(0) == 0) partial[get_group_id(0)] = sum;
}

// One group adds up the groups' sums.
__kernel void final_sum(__global float *total, __global const float *partial, const int groups, __local float *sums) {
  float sum = 0;
  for (int i = get_local_id(0); i < groups; i += get_local_size(0)) sum += partial[i];
  sum = group_sum(sum, sums);
  if (get_local_id(0) == 0) total[0] = sum;
}
