# yaml-language-server: $schema=../../schemas/spec.schema.json
# An image filter with half storage, a tuned build option, presets and a reference kernel.
#   npx tunefarm tune examples/blur/blur.yaml --problem hd
name: blur
source: blur.cl
kernel: blur
problem: { width: 640, height: 360, radius: 2 }
presets:
  thumbnail: { width: 100, height: 75 }
  hd: { width: 1920, height: 1080 }
defines: { RADIUS: radius }

parameters:
  WG_X: [8, 32]
  WG_Y: [1, 4]
  ROWS: [1, 2, 4, 8]
  FAST_MATH: [false, true]
constraints:
  - WG_X * WG_Y <= device.maxWorkGroupSize
  - device.imageSupport and width <= device.image2dMaxWidth and height <= device.image2dMaxHeight
default: { WG_X: 8, WG_Y: 4, ROWS: 1 }
options:
  - { option: -cl-fast-relaxed-math, if: FAST_MATH }

launch: # rounded up to whole groups; the kernel skips what lies outside
  global:
    - ceil(width / WG_X) * WG_X
    - ceil(height / (ROWS * WG_Y)) * WG_Y
  local: [WG_X, WG_Y]
arguments:
  - { name: out, type: half4, size: width * height, output: true }
  - { name: in, type: uchar4, image: [width, height], normalized: true, fill: random }
  - { name: sampler, sampler: { addressing: clamp-to-edge } }
  - { name: gain, type: float4, value: [1.1, 1, 0.9, 1] }

reference:
  source: blur_plain.cl
  kernel: blur_plain
  launch: { global: [width, height] }
flops: 4 * width * height * (2 * radius + 1) ** 2
