import { InputError } from '@tunefarm/plan';
import { millisecondsPer } from './vocabulary.ts';

export type DecimalMark = '.' | ',';

const patterns: Record<DecimalMark, RegExp> = {
  '.': /^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[,'’\s]\d{3})+)(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i,
  ',': /^[+-]?(?:(?:\d+|[1-9]\d{0,2}(?:[.'’\s]\d{3})+)(?:,\d*)?|,\d+)(?:e[+-]?\d+)?$/i,
};

/** A number as a spreadsheet writes it, perhaps with its thousands set apart. */
export function parseNumber(cell: string, mark: DecimalMark): number | undefined {
  const text = cell.replace('−', '-');
  if (!patterns[mark].test(text)) return undefined;
  const number = Number(text.replace(mark === '.' ? /[,'’\s]/g : /[.'’\s]/g, '').replace(',', '.'));
  return Number.isFinite(number) ? number : undefined;
}

/** A column of times, in milliseconds. A unit in a cell overrules the column's. */
export function parseTimes(
  cells: readonly string[],
  millisecondsPerUnit: number,
  delimiter: string,
): { times: (number | undefined)[]; mark: DecimalMark } {
  const quantities = cells.map((cell) => {
    const [, amount = '', unit = ''] = /^(.*\d)\s?(\p{L}+)$/u.exec(cell) ?? [];
    const scale = millisecondsPer(unit);
    return scale === undefined ? { amount: cell, scale: millisecondsPerUnit } : { amount, scale };
  });
  const mark = findDecimalMark(
    quantities.map(({ amount }) => amount),
    delimiter,
  );
  const times = quantities.map(({ amount, scale }) => {
    const number = parseNumber(amount, mark);
    return number === undefined ? undefined : number * scale;
  });
  return { times, mark };
}

/** `1,234` reads either way. Any time that reads only one way settles it for the whole file. */
function findDecimalMark(times: readonly string[], delimiter: string): DecimalMark {
  const needs = (mark: DecimalMark, other: DecimalMark) =>
    times.find((cell) => parseNumber(cell, mark) !== undefined && parseNumber(cell, other) === undefined);
  const [point, comma] = [needs('.', ','), needs(',', '.')];
  if (point !== undefined && comma !== undefined) {
    throw new InputError(
      `Its times mix decimal points (${point}) and decimal commas (${comma}). Use one of them.`,
    );
  }
  if (point !== undefined) return '.';
  if (comma !== undefined) return ',';
  const doubtful = times.find((cell) => cell.includes(',') && parseNumber(cell, ',') !== undefined);
  if (doubtful === undefined) return '.';
  // Semicolons are what spreadsheets use where the comma is the decimal mark.
  if (delimiter === ';') return ',';
  throw new InputError(
    `The time "${doubtful}" may have a decimal comma or a thousands separator. Save the times with a decimal point.`,
  );
}
