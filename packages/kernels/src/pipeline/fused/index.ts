import type { Method } from '../../stencil/grid/method.ts';
import type { PipelineProblem } from '../problem.ts';
import { model } from './model.ts';
import { draftFused } from './source.ts';
import { defaultConfig, presets, space, workspace } from './space.ts';

export const fused: Method<PipelineProblem> = {
  name: 'fused',
  description: 'Groups of stages in one kernel each, over overlapped tiles in local memory',
  space,
  defaultConfig,
  presets,
  workspace,
  model,
  draft: draftFused,
};
