import type { Operation } from '../types.ts';
import { lanes } from './lanes/index.ts';
import { fftFlops, readFft } from './problem.ts';
import { transposed } from './transposed/index.ts';
import { fftWorkload } from './workload.ts';

const presets = {
  '512x512': { width: 512, height: 512 },
  '1024x1024': { width: 1024, height: 1024 },
  '1080p': { width: 1920, height: 1080 },
  'batched-1d': { width: 1024, batch: 1024 },
  'long-1d': { width: 2 ** 20 },
};

export const fft: Operation = {
  name: 'fft',
  description: 'Batched complex Fourier transform in 1D or 2D, forward or inverse',
  presets: Object.fromEntries(Object.entries(presets).map(([name, given]) => [name, readFft(given)])),
  defaultProblems: [readFft({})],
  completeProblem: readFft,
  flops: (problem) => fftFlops(readFft(problem)),
  workload: (problem) => fftWorkload(readFft(problem)),
  families: [transposed, lanes],
};
