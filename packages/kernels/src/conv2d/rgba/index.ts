import { defineFamily } from '../../tile/family.ts';
import { readConv2d } from '../problem.ts';
import { draftRgba, forwardPassInFours } from './source.ts';
import { tuneRgba } from './space.ts';

export const rgba = defineFamily({
  name: 'conv2d/rgba',
  description: 'Channels in fours, with input, weights and outputs each in an image or a buffer',
  read: readConv2d,
  tuning: (problem) => tuneRgba(forwardPassInFours(problem)),
  draft: (dialect, problem, config) => draftRgba(dialect, forwardPassInFours(problem), config),
});
