import type { Method } from '../grid/method.ts';
import type { StencilProblem } from '../problem.ts';
import { spareBytes } from '../step.ts';
import { draftCoalesced } from './source.ts';
import { defaultConfig, presets, space } from './space.ts';

export const coalesced: Method<StencilProblem> = {
  name: 'coalesced',
  description: 'One launch a step; items stride by the global size, so neighbours touch neighbouring memory',
  space,
  defaultConfig,
  presets,
  workspace: spareBytes,
  draft: draftCoalesced,
};
