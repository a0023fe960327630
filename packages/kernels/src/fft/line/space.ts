import { type Config, type Constraint, elementBytes, type Parameter } from '@tunefarm/plan';
import { type FftProblem, pointsOf, shapeOf, signOf } from '../problem.ts';
import type { Method } from './source.ts';

const radices = [2, 4, 8, 16];
const itemCounts = [1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 1024];
const teamCounts = [1, 2, 4, 8, 16];

export const lineParameters: Parameter[] = [
  { name: 'RADIX', values: radices },
  { name: 'ITEMS', values: itemCounts },
  { name: 'TEAMS', values: teamCounts },
  { name: 'SCRATCH', values: ['local', 'global'] },
  { name: 'FOLD', values: [false, true] },
];

export function methodOf(problem: FftProblem, config: Config): Method {
  return {
    sign: signOf(problem),
    radix: Number(config.RADIX),
    lanes: Number(config.VECTOR ?? 1),
    items: Number(config.ITEMS),
    teams: Number(config.TEAMS),
    scratch: config.SCRATCH as Method['scratch'],
  };
}

export const canFold = ({ width, height }: FftProblem) => height === 1 && width >= 64;

/** Expressions for the matrix that is transformed. A plain 1D transform has one row. */
export function shapeExpressions(problem: FftProblem): { rows: string; columns: string } {
  if (!canFold(problem)) return { rows: 'height', columns: 'width' };
  const { rows, columns } = shapeOf(problem, true);
  return { rows: `(${rows} if FOLD else height)`, columns: `(${columns} if FOLD else width)` };
}

/** What holds for both families. `lanes` is an expression. */
export function lineConstraints(problem: FftProblem, lanes: string): Constraint[] {
  const { rows, columns } = shapeExpressions(problem);
  const longest = `max(${rows}, ${columns})`;
  const fillsGroups = (lines: string) => `ceil(batch * ${lines} / ${lanes}) % TEAMS == 0`;
  const points = problem.batch * pointsOf(problem);
  return [
    // Groups are made larger only to fill a GPU's waves.
    { class: 'algorithm', name: 'teams are small', text: 'TEAMS == 1 or ITEMS * TEAMS <= 256' },
    { class: 'problem', name: 'long lines fold', text: 'not FOLD or (height == 1 and width >= 64)' },
    {
      class: 'problem',
      name: 'radix occurs',
      text: `RADIX == 2 or ${rows} % RADIX == 0 or ${columns} % RADIX == 0`,
    },
    { class: 'problem', name: 'each item has a butterfly', text: `ITEMS * RADIX <= ${longest}` },
    {
      class: 'problem',
      name: 'teams fill groups',
      text: `${fillsGroups(rows)} and (${rows} == 1 or ${fillsGroups(columns)})`,
    },
    // A short line may be one butterfly, which needs no scratch at all.
    { class: 'problem', name: 'short lines stay local', text: `SCRATCH == 'local' or ${longest} > 16` },
    {
      class: 'hardware',
      name: 'group fits',
      text: 'ITEMS * TEAMS <= device.maxWorkGroupSize and ITEMS <= device.maxWorkItemSizeX and TEAMS <= device.maxWorkItemSizeY',
    },
    {
      class: 'hardware',
      name: 'scratch fits',
      text: `8 * ${longest} * ${lanes} * TEAMS <= device.localMemSize if SCRATCH == 'local' else 8 * (${points} + (${lanes} - 1) * width) <= device.maxMemAllocSize`,
    },
  ];
}

/** An expression for the bytes of global scratch, and of `copies` copies of the data between two passes. */
export function workspaceOf(problem: FftProblem, copies: number): string {
  const floats = 2 * problem.batch * pointsOf(problem);
  const between = copies * floats * elementBytes[problem.storage];
  return `(${4 * floats} if SCRATCH == 'global' else 0) + (${between} if FOLD or height > 1 else 0)`;
}

/** The least local memory of any device that matters: a PowerVR GE8320's. */
export const leastLocalBytes = 4096;

/** A line of more points than this keeps a group busy for too long, and outgrows a GPU's local memory. */
export const prefersFolding = (problem: FftProblem): boolean => canFold(problem) && problem.width > 4096;

/** The config with the shared knobs cut down to the problem, and global scratch where `localBytes` are too few. */
export function fittedLines(problem: FftProblem, config: Config, localBytes: number): Config {
  const { rows, columns } = shapeOf(problem, config.FOLD === true);
  const longest = Math.max(rows, columns);
  const lanes = Number(config.VECTOR ?? 1);
  const largest = (values: number[], knob: string, fits: (value: number) => boolean) =>
    values.findLast((value) => value <= Number(config[knob]) && fits(value)) ?? values[0]!;
  const RADIX = largest(radices, 'RADIX', (radix) => rows % radix === 0 || columns % radix === 0);
  const isLocal = longest <= 16 || (config.SCRATCH === 'local' && 8 * longest * lanes <= localBytes);
  return {
    ...config,
    RADIX,
    ITEMS: largest(itemCounts, 'ITEMS', (items) => items * RADIX <= longest),
    SCRATCH: isLocal ? 'local' : 'global',
  };
}
