# yaml-language-server: $schema=../../schemas/spec.schema.json
# A kernel with no tunable code of its own. One line wraps it in coalesced tiling, which apps can adapt further.
#   npx tunefarm tune examples/heat/heat.yaml
name: heat
source: heat.cl
kernel: heat
problem: { width: 1024, height: 1024 }

tiling: coalesced # adds TILE_X and TILE_Y
parameters:
  WG_X: [16, 64]
  WG_Y: [1, 4]
constraints:
  - WG_X * WG_Y <= device.maxWorkGroupSize

launch:
  global: ["ceil(width / WG_X) * WG_X", "ceil(height / WG_Y) * WG_Y"]
  local: [WG_X, WG_Y]
arguments:
  - { name: next, type: float, size: width * height, output: true }
  - { name: plate, type: float, size: width * height, fill: random }
  - { name: width, type: int, value: width }
  - { name: height, type: int, value: height }
  - { name: rate, type: float, value: 0.5 }

reference: { config: {} } # the kernel as it is written, with no tiling
flops: 7 * width * height
