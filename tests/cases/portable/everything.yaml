source: everything.mgpu
problem: { count: 15 }
parameters: { B: [4], SCALE: [2], FAST: [true], T: [float2] }
launch: { global: [8, 2], local: [B, 2] }
arguments:
  - { name: values, type: float, size: 16 * count, output: true }
  - { name: a, type: float, value: 4 }
  - { name: total, type: int, size: 1, fill: 1000, output: true }
  - { name: quads, type: float4, size: 16, fill: 1 }
  - { name: pair, type: float2, value: [3, 2] }
  - { name: unused, type: uint, size: 1, fill: 0 }
  - { name: filter, type: int, value: -7 }
  - { name: output, type: float2, size: 16, fill: 3, output: true }
reference: { config: { B: 4 } }
