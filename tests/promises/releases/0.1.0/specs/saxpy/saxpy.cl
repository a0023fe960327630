// y = a * x + y. PER_ITEM comes from the spec.
__kernel void saxpy(__global float *y, __global const float *x, const float a) {
  const int first = get_global_id(0) * PER_ITEM;
  for (int i = first; i < first + PER_ITEM; i++) y[i] += a * x[i];
}
