import type { Method } from '../grid/method.ts';
import type { StencilProblem } from '../problem.ts';
import { spareBytes } from '../step.ts';
import { draftPlain } from './source.ts';
import { defaultConfig, presets, space } from './space.ts';

export const plain: Method<StencilProblem> = {
  name: 'plain',
  description: 'One launch a step; each item takes a vector of points, or walks a block of them',
  space,
  defaultConfig,
  presets,
  workspace: spareBytes,
  draft: draftPlain,
};
