# tunefarm tune examples/network/tiny.yaml --out tiny.json
name: tiny
input: { batch: 1, channels: 3, height: 96, width: 96, layout: NHWC }
layers:
  - { name: stem, operation: conv2d, filters: 32, size: 3, stride: 2, pad: 1, bias: true, relu: true }
  - { name: spatial, operation: depthwise, size: 3, pad: 1, bias: true, relu: true, count: 4 }
  - { name: mix, operation: conv2d, filters: 32, size: 1, bias: true, relu: true, count: 4 }
  - { name: shrink, operation: pool, window: 4, kind: average }
  - { name: scores, operation: fully-connected, outputs: 10, bias: true }
