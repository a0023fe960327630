import type { Operation } from '../types.ts';
import { direct } from './direct/index.ts';
import { poolFlops, readPool } from './problem.ts';
import { poolWorkload } from './workload.ts';

export const pool: Operation = {
  name: 'pool',
  description: 'The largest or the mean of each window of a channel',
  presets: {},
  defaultProblems: [readPool({})],
  completeProblem: readPool,
  flops: (problem) => poolFlops(readPool(problem)),
  workload: (problem, api) => poolWorkload(readPool(problem), api),
  families: [direct],
};
