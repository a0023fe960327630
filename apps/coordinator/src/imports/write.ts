// On the planner thread: stored trials as another tuner's file.
import type { ResultRow } from '@tunefarm/db';
import { recordingWriters, type Trials, type WrittenFormat } from '@tunefarm/formats';

function observationOf({
  config,
  outcome,
  timeMs,
  finishedAt,
  result,
}: ResultRow): Trials['observations'][number] {
  const trial = { config, outcome, timeMs, finishedAt: new Date(finishedAt).toISOString() };
  if (!result) return trial;
  const buildMs = result.buildMs || undefined;
  return result.outcome === 'ok'
    ? { ...trial, buildMs, samples: result.samples, measurements: result.measurements }
    : { ...trial, buildMs, message: result.message };
}

export function writeRecording(
  format: WrittenFormat,
  about: Omit<Trials, 'observations'>,
  pages: string[],
): string {
  const observations = pages.flatMap((page) => (JSON.parse(page) as ResultRow[]).map(observationOf));
  return recordingWriters[format]({ ...about, observations });
}
