import { contractionWorkload } from '../operations/workload.ts';
import type { Operation } from '../types.ts';
import { guardedGemm } from './guarded.ts';
import { morton } from './morton/index.ts';
import { completeGemm, gemmContraction, gemmFlops, implied, readGemm } from './problem.ts';
import { tiled } from './tiled/index.ts';

export const gemm: Operation = {
  name: 'gemm',
  description: 'Matrix product, row-major, with transposes, batches, and optional bias and ReLU',
  presets: {},
  defaultProblems: [completeGemm({})],
  completeProblem: completeGemm,
  implied,
  flops: (problem) => gemmFlops(readGemm(problem)),
  workload: (problem, api) => contractionWorkload(gemmContraction(readGemm(problem)), api),
  families: [tiled, morton],
  guarded: guardedGemm,
};
