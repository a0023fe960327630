import { defineFamily } from '../../tile/family.ts';
import { forwardPass } from '../correlation.ts';
import { readConv2d } from '../problem.ts';
import { draftNhwcVector } from './source.ts';
import { tuneNhwcVector } from './space.ts';

export const nhwcVector = defineFamily({
  name: 'conv2d/nhwc-vector',
  description: 'Dot products of vectors along the channels, with images and weights in NHWC',
  read: readConv2d,
  tuning: (problem) => tuneNhwcVector(forwardPass(problem)),
  draft: (dialect, problem, config) => draftNhwcVector(dialect, forwardPass(problem), config),
});
