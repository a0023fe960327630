import type { Config } from '@tunefarm/plan';

const whole = new Intl.NumberFormat('en-US', { maximumFractionDigits: 0 });
const threeDigits = new Intl.NumberFormat('en-US', {
  minimumSignificantDigits: 3,
  maximumSignificantDigits: 3,
});
const compact = new Intl.NumberFormat('en-US', { notation: 'compact', maximumSignificantDigits: 3 });

export const formatCount = (count: number) => (count < 1e15 ? whole.format(count) : count.toExponential(2));
export const formatTick = (value: number) => compact.format(value);
export const formatFigure = (value: number) => (value >= 1000 ? whole : threeDigits).format(value);
export const counted = (count: number, noun: string, plural = `${noun}s`) =>
  `${formatCount(count)} ${count === 1 ? noun : plural}`;

export function formatShare(share: number): string {
  if (share > 0 && share < 0.001) return '<0.1%';
  return `${Number((100 * share).toFixed(1))}%`;
}

export function formatMs(ms: number): string {
  if (ms < 0.1) return `${formatFigure(ms * 1000)}\u00a0µs`;
  return ms < 1000 ? `${formatFigure(ms)}\u00a0ms` : `${formatFigure(ms / 1000)}\u00a0s`;
}

export function formatDuration(ms: number): string {
  const seconds = Math.round(ms / 1000);
  if (seconds < 120) return `${seconds} s`;
  return seconds < 7200 ? `${Math.round(seconds / 60)} min` : `${Number((seconds / 3600).toFixed(1))} h`;
}

export function formatBytes(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${Number((bytes / 1024 ** power).toFixed(1))} ${['B', 'KiB', 'MiB', 'GiB'][power]}`;
}

export const formatError = (error: number) => (error === 0 ? '0' : error.toExponential(1));

export function formatAgo(time: string): string {
  const minutes = Math.floor((Date.now() - Date.parse(time)) / 60_000);
  if (minutes < 1) return 'just now';
  if (minutes < 60) return `${minutes} min ago`;
  if (minutes < 48 * 60) return `${Math.floor(minutes / 60)} h ago`;
  return new Date(time).toLocaleDateString('en-US', { dateStyle: 'medium' });
}

export const formatValues = (values: Config, separator = ' ') =>
  Object.entries(values)
    .map(([name, value]) => `${name}=${value}`)
    .join(separator);

/** Speed is in GFLOPS where the kernel has a FLOP count, and in runs per second where it has none. */
export const speedUnit = (flops: number | null) => (flops ? 'GFLOPS' : 'runs/s');
export const speedOf = (flops: number | null, ms: number) => (flops ? flops / ms / 1e6 : 1000 / ms);

/** The one figure by which a result is known. */
export const formatResult = (flops: number | null, ms: number) =>
  flops ? `${formatFigure(speedOf(flops, ms))} GFLOPS` : formatMs(ms);

export const formatResultAndTime = (flops: number | null, ms: number) =>
  flops ? `${formatResult(flops, ms)}, ${formatMs(ms)}` : formatMs(ms);

/** For a command that the user will paste into a shell. */
export const shellCommand = (words: string[]) =>
  words
    .map((word) => (/^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`))
    .join(' ');

interface NamedModel {
  id: string;
  name: string;
  driverVersion: string;
}

/** Names the driver only where two device models would look alike without it. */
export function modelLabel(model: NamedModel, among: NamedModel[]): string {
  const hasTwin = among.some(({ id, name }) => name === model.name && id !== model.id);
  return hasTwin ? `${model.name}, driver ${model.driverVersion}` : model.name;
}
