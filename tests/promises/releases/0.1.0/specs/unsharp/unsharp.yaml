# yaml-language-server: $schema=../../schemas/spec.schema.json
description: An unsharp mask that leaves flat areas alone, and never overshoots a row's neighbours
inputs: [image]
range: [0, 255]
stages:
  rows: { input: image, taps: [1/16, 4/16, 6/16, 4/16, 1/16] }
  blurred: { input: rows, taps: [[1/16], [4/16], [6/16], [4/16], [1/16]] }
  boosted: image + 1.5 * (image - blurred) if abs(image - blurred) > 8 else image
  sharp: min(boosted, max(image[-1, 0], image, image[1, 0]))
problem: { width: 1280, height: 720 }
