# yaml-language-server: $schema=../../schemas/spec.schema.json
# Two kernels in sequence, with local memory, a scratch buffer, an include and two sizes in one sweep.
#   npx tunefarm tune examples/reduce/reduce.yaml
name: reduce
source: reduce.cl
problem:
  - { n: 4194304 }
  - { n: 100003 }

parameters:
  WG: [2 ** i for i in range(4, 9)]
  GROUPS: [8, 32, 128]
  INTERLEAVED: [false, true]
constraints:
  - { name: every work-item has work, text: WG * GROUPS <= n }
  - { name: the group fits, text: WG <= device.maxWorkGroupSize }

arguments:
  - { name: total, type: float, size: 1, output: true }
  - { name: x, type: float, size: n, fill: { min: 0, max: 1 } } # positive, so the sum does not cancel
  - { name: partial, type: float, size: GROUPS, scratch: true }
  - { name: sums, type: float, size: WG, local: true }
  - { name: n, type: int, value: n }
  - { name: groups, type: int, value: GROUPS }
steps:
  - kernel: partial_sums
    launch: { global: [WG * GROUPS], local: [WG] }
    arguments: [partial, x, n, sums]
  - kernel: final_sum
    launch: { global: [WG], local: [WG] }
    arguments: [total, partial, groups, sums]

reference: { config: { WG: 64, GROUPS: 32, INTERLEAVED: true } }
tolerance: { relative: 2e-5 } # each config adds in another order
flops: n
