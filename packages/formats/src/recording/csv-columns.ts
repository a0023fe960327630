import { millisecondsPer } from './vocabulary.ts';

/** `Time (ms)`, `time_ms` and `timeMs` all give `time ms`. */
function words(name: string): string {
  return name
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .replace(/[^\p{L}\d]+/gu, ' ')
    .trim();
}

// The likeliest first, for a file that has several.
const timeNames = [
  /^time(?: in)?(?: ?(\S+))?$/,
  /^(?:(?:kernel|run|exec|execution|median|mean|avg|average) ?time|(?:total |kernel )?duration|elapsed|latency)(?: (\S+))?$/,
  /^(?:median|mean) (\S+)$/,
  /^(ms)$/,
];

export function findTimeColumn(
  header: readonly string[],
): { index: number; millisecondsPerUnit: number } | undefined {
  for (const pattern of timeNames) {
    for (const [index, name] of header.entries()) {
      const match = pattern.exec(words(name));
      const millisecondsPerUnit = match ? millisecondsPer(match[1] ?? 'ms') : undefined;
      if (millisecondsPerUnit !== undefined) return { index, millisecondsPerUnit };
    }
  }
  return undefined;
}

export function findStatusColumn(header: readonly string[]): number | undefined {
  return ['status', 'outcome', 'invalidity', 'error']
    .map((name) => header.findIndex((column) => words(column) === name))
    .find((index) => index >= 0);
}

const measurementNames = [
  /^(|unnamed \d+|timestamp|date|times|samples|errors?|message|notes?|comments?|rank|speed ?up|correctness|verified)$/,
  /^(energy|power|temperature|bandwidth|throughput|std|stddev|stdev|[gtm]b s)( \S+)?$/,
  /.( time| ms| energy| power)$/,
  /\b[gtm]?flops?\b/,
];

export interface Column {
  name: string;
  index: number;
  /** One per row. */
  cells: string[];
}

const nameHeadings = { device: /^(device|gpu)( name)?$/, kernel: /^kernel( name)?$/ };

/** A column that gives the device's or the kernel's name, the same in every row. */
export function findNameColumn(
  columns: readonly Column[],
  of: keyof typeof nameHeadings,
): Column | undefined {
  return columns.find(
    ({ name, cells }) =>
      nameHeadings[of].test(words(name)) &&
      /\p{L}/u.test(cells[0] ?? '') &&
      cells.every((cell) => cell === cells[0]),
  );
}

/**
 * A CSV file does not say which columns are parameters. A column is not one if its name is a measurement's, if it is
 * filled only where there is a time, or if its values are too many and too fine to have been chosen. Nor is it if it
 * numbers the rows, or stands after the time when the columns before the time tell the configs apart.
 */
export function parameterColumns(
  columns: readonly Column[],
  time: Column,
  isTimed: readonly boolean[],
): Column[] {
  const plausible = columns.filter(
    (column) =>
      !measurementNames.some((pattern) => pattern.test(words(column.name))) &&
      !isOnlyFilledWhenTimed(column, isTimed) &&
      !looksMeasured(column),
  );
  const kept = plausible.filter((column) => !numbersTheRows(column, plausible));
  const before = kept.filter((column) => column.index < time.index);
  return before.length > 0 && distinctRows(before) === distinctRows(kept) ? before : kept;
}

function isOnlyFilledWhenTimed({ cells }: Column, isTimed: readonly boolean[]): boolean {
  const untimed = cells.filter((_, row) => !isTimed[row]);
  const isMostlyBlank = cells.filter((cell) => cell === '').length > cells.length / 2;
  return isMostlyBlank || (untimed.length > 0 && untimed.every((cell) => cell === ''));
}

function looksMeasured({ cells }: Column): boolean {
  const distinct = [...new Set(cells)];
  const fine = distinct.filter(
    (cell) => /^-?\d*[.,]\d*[1-9]\d*(e[+-]?\d+)?$/i.test(cell) && !/^\d[.,]\d{3}$/.test(cell),
  );
  return distinct.length > Math.max(8, cells.length / 2) && fine.length > distinct.length / 2;
}

/** Whether the cells are 0, 1, 2... or 1, 2, 3..., in any order, and are not what the rows differ in. */
function numbersTheRows(column: Column, all: readonly Column[]): boolean {
  const numbers = column.cells.map(Number).sort((a, b) => a - b);
  if (!(numbers[0]! <= 1 && numbers.every((number, row) => number === numbers[0]! + row))) return false;
  if (/^(id|index|row|trial|no|nr)$/.test(words(column.name))) return all.length > 1;
  return numbers.length > 8 && distinctRows(all.filter((other) => other !== column)) > numbers.length / 2;
}

function distinctRows(columns: readonly Column[]): number {
  return new Set(columns[0]?.cells.map((_, row) => columns.map(({ cells }) => cells[row]).join('\0'))).size;
}
