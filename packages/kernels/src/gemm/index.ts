import type { Operation } from '../types.ts';
import { defaultGemm, readGemm } from './problem.ts';
import { gemmWorkload } from './reference.ts';
import { tiled } from './tiled/index.ts';

export const gemm: Operation = {
  name: 'gemm',
  description: 'Matrix product of row-major floats, with transposes and batches',
  presets: {},
  defaultProblems: [defaultGemm],
  completeProblem: readGemm,
  flops(problem) {
    const { m, n, k, batch } = readGemm(problem);
    return 2 * batch * m * n * k;
  },
  workload: (problem) => gemmWorkload(readGemm(problem)),
  families: [tiled],
};
