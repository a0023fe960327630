# yaml-language-server: $schema=../../schemas/spec.schema.json
# A plain GLSL compute shader, for Vulkan devices.
#   npx tunefarm tune examples/shader/saxpy.yaml
name: saxpy-shader
source: saxpy.comp
problem: { n: 1000000 }

parameters:
  WG: [32, 64, 128, 256]
  PER_ITEM: [1, 2, 4, 8]
constraints:
  - WG <= device.maxWorkGroupSize

launch: { global: [ceil(n / (WG * PER_ITEM)) * WG], local: [WG] }
arguments: # the buffers are bindings 0 and 1, and the scalars are the push constants
  - { name: y, type: float, size: n, fill: random, output: true }
  - { name: x, type: float, size: n, fill: random }
  - { name: a, type: float, value: 2.5 }
  - { name: n, type: uint, value: n }

reference: { config: { WG: 32, PER_ITEM: 1 } }
flops: 2 * n
