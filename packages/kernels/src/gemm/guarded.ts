import type { GuardedKernel } from '../types.ts';

// An item makes 4 rows of 8 columns. Past an edge it reads the last row or column again, and stores nothing.
const source = `__kernel void gemm_guarded(__global const float *a, __global const float *b, __global float *c,
                           int m, int n, int k, int batch, int transA, int transB) {
  const int column = get_global_id(0) * 8, row = get_global_id(1) * 4, matrix = get_global_id(2);
  if (column >= n || row >= m) return;
  a += matrix * m * k;
  b += matrix * k * n;
  c += matrix * m * n;
  const int4 rows = min(row + (int4)(0, 1, 2, 3), (int4)(m - 1)) * (transA ? 1 : k);
  const int8 columns = min(column + (int8)(0, 1, 2, 3, 4, 5, 6, 7), (int8)(n - 1)) * (transB ? k : 1);
  const bool contiguous = !transB && column + 8 <= n;
  float8 sum0 = 0.0f, sum1 = 0.0f, sum2 = 0.0f, sum3 = 0.0f;
  for (int i = 0; i < k; i++) {
    __global const float *left = a + i * (transA ? m : 1), *right = b + i * (transB ? 1 : n);
    const float8 values = contiguous
        ? vload8(0, right + column)
        : (float8)(right[columns.s0], right[columns.s1], right[columns.s2], right[columns.s3],
                   right[columns.s4], right[columns.s5], right[columns.s6], right[columns.s7]);
    sum0 += left[rows.s0] * values;
    sum1 += left[rows.s1] * values;
    sum2 += left[rows.s2] * values;
    sum3 += left[rows.s3] * values;
  }
  float sums[32];
  vstore8(sum0, 0, sums);
  vstore8(sum1, 1, sums);
  vstore8(sum2, 2, sums);
  vstore8(sum3, 3, sums);
  for (int y = 0; y < min(4, m - row); y++)
    for (int x = 0; x < min(8, n - column); x++) c[(row + y) * n + column + x] = sums[y * 8 + x];
}
`;

export const guardedGemm: GuardedKernel = {
  source,
  kernel: 'gemm_guarded',
  buffers: [
    { name: 'a', role: 'input', length: 'batch * m * k' },
    { name: 'b', role: 'input', length: 'batch * k * n' },
    { name: 'c', role: 'output', length: 'batch * m * n' },
  ],
  values: ['m', 'n', 'k', 'batch', 'transA', 'transB'],
  // Multiples of 8, so that the driver can choose groups of a useful size.
  global: ['ceil(n / 64) * 8', 'ceil(m / 32) * 8', 'batch'],
  constraints: ['min(m, n, k, batch) >= 1', 'batch * max(m * k, k * n, m * n) <= 2 ** 30'],
};
