import { InputError, type Value } from '@tunefarm/plan';
import Papa from 'papaparse';
import {
  type Column,
  findNameColumn,
  findStatusColumn,
  findTimeColumn,
  parameterColumns,
} from './csv-columns.ts';
import { type DecimalMark, parseNumber, parseTimes } from './csv-numbers.ts';
import { measurementsOf, requireFewParameters } from './facts.ts';
import type { Observation, Reading, Skipped } from './types.ts';
import { isTime, millisecondsPer, prunedReason, type Verdict, verdictOf } from './vocabulary.ts';

interface Row {
  cells: string[];
  place: string;
}

const delimiters = [',', ';', '\t', '|'];
/** Titles and notes may stand above the header. */
const headerSearchRows = 30;

export function readCsv(text: string): Reading {
  const { delimiter, header, body } = readTable(text.replaceAll('\0', ''));
  requireFewParameters(header.length - 2);
  const { index: timeIndex, millisecondsPerUnit: headerUnit } = findTimeColumn(header)!;
  // Units may have a row of their own, under the header.
  const rowUnit = millisecondsPer(body[0]?.cells[timeIndex]?.replace(/[()[\]]/g, '') ?? '');
  if (rowUnit !== undefined) body.shift();
  const statusIndex = findStatusColumn(header);
  const misshapen = (row: Row) => shapeFault(row.cells, header, timeIndex);
  const rows = body.filter((row) => !misshapen(row));
  const columns = header.map((name, index) => ({
    name,
    index,
    cells: rows.map(({ cells }) => cells[index] ?? ''),
  }));

  const time = columns[timeIndex]!;
  const { times, mark } = parseTimes(time.cells, rowUnit ?? headerUnit, delimiter);
  const [device, kernel] = [findNameColumn(columns, 'device'), findNameColumn(columns, 'kernel')];
  const others = columns.filter(
    (column) => column.index !== statusIndex && ![time, device, kernel].includes(column),
  );
  const parameters = rows.length > 0 ? parameterColumns(others, time, times.map(isTime)) : others;
  requireUsable(parameters);
  const ignored = others.filter((column) => !parameters.includes(column) && column.name !== '');

  function readRow({ cells, place }: Row, row: number): Observation | Skipped {
    const blank = parameters.find((column) => column.cells[row] === '');
    if (blank) return { skipped: `no value for "${blank.name}"`, place };
    const config = Object.fromEntries(
      parameters.map((column) => [column.name, parseValue(column.cells[row]!, mark)]),
    );
    const status = statusIndex === undefined ? '' : (cells[statusIndex] ?? '');
    const verdict = judge(status, time.cells[row]!, times[row]);
    if (verdict === undefined) return { skipped: `"${time.name}" is not a time above zero`, place };
    if (verdict === 'pruned') return { skipped: prunedReason, place };
    if (verdict !== 'ok') return { config, outcome: verdict, timeMs: null };
    const measurements = measurementsOf(
      ignored.map(({ name, cells }) => [name, parseNumber(cells[row]!, mark)]),
    );
    return { config, outcome: 'ok', timeMs: times[row]!, measurements };
  }

  const ignoredNames = ignored.map(({ name }) => `"${name}"`).join(', ');
  return {
    device: device?.cells[0],
    kernel: kernel?.cells[0],
    parameters: parameters.map(({ name }) => name),
    rows: [
      ...rows.map(readRow),
      ...body.filter(misshapen).map((row) => ({ skipped: misshapen(row)!, place: row.place })),
    ],
    warnings: ignored.length > 0 ? [`These columns are not taken for parameters: ${ignoredNames}.`] : [],
  };
}

/** The header is the first row that names a time column, and the delimiter is the one that splits it most. */
function readTable(text: string): { delimiter: string; header: string[]; body: Row[] } {
  const parse = (delimiter: string, preview = 0) =>
    Papa.parse<string[]>(text, { delimiter, newline: '\n', preview });
  const [found] = delimiters
    .flatMap((delimiter) => {
      const top = parse(delimiter, headerSearchRows).data.map(tidy);
      const row = top.findIndex((cells) => cells.length > 1 && findTimeColumn(cells));
      return row < 0 ? [] : [{ delimiter, row, header: top[row]! }];
    })
    .sort((a, b) => b.header.length - a.header.length);
  if (!found) {
    throw new InputError(
      'It has no header row with a time column. A CSV recording has a column for each parameter, "time_ms" and, if you like, "status".',
    );
  }
  const { data, errors } = parse(found.delimiter);
  const unclosed = errors.find((error) => error.code === 'MissingQuotes');
  if (unclosed) throw new InputError(`A quote opens in row ${(unclosed.row ?? 0) + 1} and never closes.`);
  const rows = data.map((cells, row) => ({ cells: tidy(cells), place: `row ${row + 1}` }));
  return { ...found, body: rows.slice(found.row + 1).filter(({ cells }) => cells.length > 0) };
}

/** Trims the cells, and drops empty ones from the end. 0x1a ends a file in DOS. */
function tidy(cells: string[]): string[] {
  const trimmed = cells.map((cell) =>
    cell
      .replaceAll('\x1a', '')
      .replaceAll('\u200b', '')
      .trim()
      .replace(/^=?"(.*)"$/s, '$1')
      .normalize('NFKC'),
  );
  return trimmed.slice(0, trimmed.findLastIndex((cell) => cell !== '') + 1);
}

function shapeFault(cells: string[], header: string[], timeIndex: number): string | undefined {
  if (cells.length > header.length) return 'more cells than the header has';
  if (cells[timeIndex] === header[timeIndex]) return 'the header again';
  if (/^(total|sum|average):?$/i.test(cells[0]!) && cells.slice(0, timeIndex).includes('')) return 'a total';
  const filled = cells.filter((cell) => cell !== '').length;
  return filled < header.filter((name) => name !== '').length / 3 ? 'most cells are empty' : undefined;
}

function requireUsable(parameters: Column[]): void {
  if (parameters.length === 0)
    throw new InputError('It has a time column, but no column that is a parameter.');
  const twice = parameters.find(
    ({ name }, index) => parameters.findIndex((other) => other.name === name) < index,
  );
  if (twice) throw new InputError(`Two columns are named "${twice.name}".`);
}

/** Undefined for a row that neither has a time nor says that it failed. */
function judge(status: string, timeCell: string, time: number | undefined): Verdict | undefined {
  const stated = verdictOf(status);
  if (stated !== undefined && stated !== 'ok') return stated;
  if (isTime(time)) return 'ok';
  if (stated === 'ok') return undefined;
  const named = verdictOf(timeCell);
  if (named !== undefined && named !== 'ok') return named;
  const isAbsent =
    /^(|-|nan|#?n\/?a|null|none|inf|infinity)$/i.test(timeCell) || (time !== undefined && time > 0);
  return isAbsent || status !== '' ? 'launch-error' : undefined;
}

function parseValue(cell: string, mark: DecimalMark): Value {
  if (/^(true|false)$/i.test(cell)) return cell.toLowerCase() === 'true';
  return parseNumber(cell, mark) ?? cell;
}
