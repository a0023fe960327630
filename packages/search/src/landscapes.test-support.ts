import { buildSpace } from '@tunefarm/space';

export function spaceOf(parameters, constraints = []) {
  return buildSpace(
    {
      parameters: Object.entries(parameters).map(([name, values]) => ({ name, values })),
      constraints: constraints.map((text) => ({ text })),
    },
    {},
  );
}

export const upTo = (count) => Array.from({ length: count }, (_, index) => index + 1);
const doublings = (count) => upTo(count).map((power) => 2 ** (power - 1));

export function tileSpace(rows = doublings(7)) {
  return spaceOf(
    {
      rows,
      columns: doublings(7),
      width: doublings(5),
      unroll: doublings(6),
      staged: [false, true],
      order: ['row', 'column', 'morton'],
      idle: upTo(6),
    },
    ['columns % width == 0'],
  );
}

/** A narrow valley with times from 1 to over 100. Large tiles fail. */
export function tileTime({ rows, columns, width, unroll, staged, order }, bestRows = 4) {
  if (rows * columns > 512) return null;
  const off = (value, best) => Math.abs(Math.log2(value / best));
  const penalty = 0.5 * off(rows * columns, bestRows * 16) + 0.3 * off(rows, bestRows) + 0.4 * off(width, 8);
  return Math.exp(penalty + 0.1 * off(unroll, 4)) * (staged ? 2 : 1) * (order === 'morton' ? 1 : 1.2);
}

/** Asks a few at a time, tells them, and returns the trials in order. */
export function drive(search, count, timeOf, batch = 1) {
  const trials = [];
  while (trials.length < count) {
    const candidates = search.ask(Math.min(batch, count - trials.length));
    if (candidates.length === 0) break;
    for (const candidate of candidates) {
      const timeMs = timeOf(candidate.config, candidate.family);
      search.tell(candidate, timeMs);
      trials.push({ ...candidate, timeMs });
    }
  }
  return trials;
}

export const bestTime = (trials) =>
  Math.min(...trials.map(({ timeMs }) => timeMs ?? Number.POSITIVE_INFINITY));
export const mean = (numbers) => numbers.reduce((sum, number) => sum + number, 0) / numbers.length;
