import type { Stencil } from '@tunefarm/plan';
import type { Operation } from '../types.ts';
import { coalesced } from './coalesced/index.ts';
import { operationOf, type Subject } from './grid/method.ts';
import { hexagonal } from './hexagonal/index.ts';
import { plain } from './plain/index.ts';
import { builtInPresets, builtInReader, ownReader, type StencilProblem, stencilFlops } from './problem.ts';
import { stencilWorkload } from './workload.ts';

const stencils: Subject<StencilProblem> = {
  description: 'Steps of a weighted sum of neighbours, on a 1D, 2D or 3D grid',
  flops: stencilFlops,
  workload: stencilWorkload,
  methods: [plain, coalesced, hexagonal],
};

export const stencil: Operation = {
  ...operationOf('stencil', stencils, builtInReader),
  presets: builtInPresets,
};

export function ownStencil(name: string, definition: Stencil): Operation {
  return operationOf(name, stencils, ownReader(name, definition));
}
