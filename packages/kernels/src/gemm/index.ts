import type { Operation } from '../types.ts';
import { guardedGemm } from './guarded.ts';
import { defaultGemm, gemmFlops, readGemm } from './problem.ts';
import { gemmWorkload } from './reference.ts';
import { tiled } from './tiled/index.ts';

export const gemm: Operation = {
  name: 'gemm',
  description: 'Matrix product of row-major floats, with transposes and batches',
  presets: {},
  defaultProblems: [defaultGemm],
  completeProblem: readGemm,
  flops: (problem) => gemmFlops(readGemm(problem)),
  workload: (problem) => gemmWorkload(readGemm(problem)),
  families: [tiled],
  guarded: guardedGemm,
};
