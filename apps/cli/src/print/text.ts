import Table from 'cli-table3';
import colours from 'picocolors';

/** Names and logs come from users and drivers, and must not steer the terminal. */
export function printable(text: string): string {
  return text.replace(/\r\n/g, '\n').replace(/[^\P{Cc}\n\t]/gu, '\uFFFD');
}

export function print(text: string): void {
  console.log(printable(text));
}

export function printJson(data: unknown): void {
  console.log(JSON.stringify(data, null, 2));
}

/** Progress and remarks go to stderr, so that stdout holds data alone. */
export function note(text: string): void {
  console.error(printable(text));
}

const borders = [
  'top',
  'top-mid',
  'top-left',
  'top-right',
  'bottom',
  'bottom-mid',
  'bottom-left',
  'bottom-right',
];
const rules = ['left', 'left-mid', 'mid', 'mid-mid', 'right', 'right-mid'];
const noLines = { ...Object.fromEntries([...borders, ...rules].map((name) => [name, ''])), middle: '  ' };

/** Columns whose heading is in `rightAligned` hold numbers. */
export function printTable(head: string[], rows: (string | number)[][], rightAligned: string[] = []): void {
  const table = new Table({
    head: head.map((title) => (process.stdout.isTTY ? colours.bold(title) : title)),
    chars: noLines,
    colAligns: head.map((title) => (rightAligned.includes(title) ? 'right' : 'left')),
    style: { head: [], border: [], 'padding-left': 0, 'padding-right': 0 },
  });
  for (const row of rows) table.push(row.map((cell) => printable(String(cell))));
  console.log(table.toString().replace(/ +$/gm, ''));
}

export function formatCount(count: number): string {
  return count.toLocaleString('en-US');
}

export function formatFigure(value: number): string {
  return value >= 1000
    ? formatCount(Math.round(value))
    : value.toPrecision(3).replace(/^1\.00e\+3$/, '1,000');
}

export function formatMs(ms: number): string {
  if (ms < 0.1) return `${formatFigure(ms * 1000)} µs`;
  return ms < 1000 ? `${formatFigure(ms)} ms` : `${formatFigure(ms / 1000)} s`;
}

export function formatSpeed(timeMs: number, gflops: number | null): string {
  return gflops === null ? formatMs(timeMs) : `${formatMs(timeMs)}, ${formatFigure(gflops)} GFLOPS`;
}

export { shellWord } from '@tunefarm/plan';
