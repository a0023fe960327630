import type { Stencil } from '@tunefarm/plan';
import type { Operation } from '../types.ts';
import { coalesced } from './coalesced/index.ts';
import { familyOf } from './grid/method.ts';
import { hexagonal } from './hexagonal/index.ts';
import { plain } from './plain/index.ts';
import { builtInPresets, builtInReader, ownReader, type StencilReader, stencilFlops } from './problem.ts';
import { stencilWorkload } from './workload.ts';

function operationOf(name: string, { complete, read }: StencilReader): Operation {
  return {
    name,
    description: 'Steps of a weighted sum of neighbours, on a 1D, 2D or 3D grid',
    presets: {},
    defaultProblems: [complete({})],
    completeProblem: complete,
    flops: (problem) => stencilFlops(read(problem)),
    workload: (problem) => stencilWorkload(read(problem)),
    families: [plain, coalesced, hexagonal].map((method) => familyOf(name, read, method)),
  };
}

export const stencil: Operation = { ...operationOf('stencil', builtInReader), presets: builtInPresets };

export function ownStencil(name: string, taps: Stencil): Operation {
  return operationOf(name, ownReader(name, taps));
}
