import type { Method } from '../grid/method.ts';
import type { StencilProblem } from '../problem.ts';
import { spareBytes } from '../step.ts';
import { model } from './model.ts';
import { draftHexagonal } from './source.ts';
import { defaultConfig, presets, refuses, space } from './space.ts';

export const hexagonal: Method<StencilProblem> = {
  name: 'hexagonal',
  description: 'Several steps a launch, in hexagons of time and the slowest axis, with no redundant work',
  refuses,
  space,
  defaultConfig,
  presets,
  workspace: spareBytes,
  model,
  draft: draftHexagonal,
};
