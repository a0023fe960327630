import { clblastResults } from './clblast.ts';
import { kernelTunerCache, writeKernelTunerCache } from './kernel-tuner.ts';
import { t4Results, writeT4 } from './t4.ts';
import type { JsonFormat, Trials } from './types.ts';

/** The first that recognises a document reads it. A file that is not JSON is CSV. */
export const jsonFormats: Record<string, JsonFormat> = {
  'kernel-tuner': kernelTunerCache,
  clblast: clblastResults,
  t4: t4Results,
};

export const recordingWriters = {
  t4: writeT4,
  'kernel-tuner': writeKernelTunerCache,
} satisfies Record<string, (trials: Trials) => string>;
export type WrittenFormat = keyof typeof recordingWriters;
