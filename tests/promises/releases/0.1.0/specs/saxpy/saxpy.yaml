# yaml-language-server: $schema=../../schemas/spec.schema.json
# The simplest spec: one kernel, checked against its own plainest config.
#   npx tunefarm tune examples/saxpy/saxpy.yaml
name: saxpy
source: saxpy.cl
kernel: saxpy
problem: { n: 1048576 }

parameters:
  WG: [32, 64, 128, 256] # the source never names it, so its values share one build
  PER_ITEM: range(1, 9)
constraints:
  - n % (WG * PER_ITEM) == 0
  - WG <= device.maxWorkGroupSize

launch: { global: [n // PER_ITEM], local: [WG] }
arguments:
  - { name: y, type: float, size: n, fill: random, output: true } # in-out
  - { name: x, type: float, size: n, fill: random }
  - { name: a, type: float, value: 2.5 }

reference: { config: { WG: 32, PER_ITEM: 1 } }
flops: 2 * n
