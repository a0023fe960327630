# yaml-language-server: $schema=../../schemas/spec.schema.json
description: Diffusion on a nine-point stencil, with insulated edges
taps:
  - [1/36, 4/36, 1/36]
  - [4/36, 16/36, 4/36]
  - [1/36, 4/36, 1/36]
problem: { width: 1000, height: 600, steps: 16, border: edge }
presets:
  large: { width: 4096, height: 4096, steps: 64 }
