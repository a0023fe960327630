# yaml-language-server: $schema=../../schemas/spec.schema.json
# One source for OpenCL, Vulkan and CUDA.
#   npx tunefarm tune examples/portable/matmul.yaml
#   npx tunefarm emit examples/portable/matmul.yaml --api cuda --config TILE=32,ROWS=4
name: matmul
source: matmul.mgpu
problem: { m: 256, n: 256, k: 256 }

parameters:
  TILE: [8, 16, 32]
  ROWS: [1, 2, 4, 8]
constraints:
  - m % TILE == 0 and n % TILE == 0 and k % TILE == 0
  - TILE * TILE // ROWS <= device.maxWorkGroupSize
  - 2 * 4 * TILE * TILE <= device.localMemSize

launch: { global: [n, m // ROWS], local: [TILE, TILE // ROWS] }
arguments:
  - { name: a, type: float, size: m * k, fill: random }
  - { name: b, type: float, size: k * n, fill: random }
  - { name: c, type: float, size: m * n, output: true }

reference:
  source: naive.mgpu
  launch: { global: [ceil(n / 8) * 8, ceil(m / 8) * 8], local: [8, 8] }
tolerance: { relative: 1e-4, absolute: 1e-4 }
flops: 2 * m * n * k
