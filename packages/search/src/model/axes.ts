import type { Parameter, Value } from '@tunefarm/space';
import { alignments, areNumbers, positions } from './values.ts';

/** One way in which two values of a parameter differ. The model learns how much each matters. */
export interface Measure {
  /** A squared distance, from 0 to 1, between the values at two indices. */
  gap(a: number, b: number): number;
  /** The logarithm of the weight that it has before any trial. */
  expectedLogWeight: number;
}

/** A parameter that varies. */
export interface Axis {
  parameter: number;
  measures: Measure[];
}

const expectedLogWeights = { choice: -0.3, order: 0.6, alignment: -1.7, identity: -3 };

export function axesOf(parameters: readonly Parameter[]): Axis[] {
  return parameters.flatMap(({ values }, parameter) =>
    values.length > 1 ? [{ parameter, measures: measuresOf(values) }] : [],
  );
}

function measuresOf(values: readonly Value[]): Measure[] {
  if (values.length === 2 || !areNumbers(values)) {
    return [{ gap: differs, expectedLogWeight: expectedLogWeights.choice }];
  }
  const flags = alignments(values);
  return [
    { gap: along(positions(values)), expectedLogWeight: expectedLogWeights.order },
    // One size can be special for no reason that its neighbours show.
    { gap: differs, expectedLogWeight: expectedLogWeights.identity },
    ...(flags ? [{ gap: along(flags), expectedLogWeight: expectedLogWeights.alignment }] : []),
  ];
}

function differs(a: number, b: number): number {
  return a === b ? 0 : 1;
}

function along(coordinates: readonly number[]): Measure['gap'] {
  return (a, b) => (coordinates[a]! - coordinates[b]!) ** 2;
}
