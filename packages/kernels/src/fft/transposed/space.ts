import type { Config, Parameter, SpaceDefinition } from '@tunefarm/plan';
import {
  fittedLines,
  leastLocalBytes,
  lineConstraints,
  lineParameters,
  prefersFolding,
  shapeExpressions,
} from '../line/space.ts';
import { type FftProblem, shapeOf } from '../problem.ts';

const blockSides = [1, 2, 4, 8];
const groupSides = [1, 2, 4, 8, 16, 32, 64];

export const parameters: Parameter[] = [
  ...lineParameters,
  { name: 'IMAGE', values: [false, true] },
  // The transposition: the side of an item's square of points, and the group's items across and down.
  { name: 'T_BLOCK', values: blockSides },
  { name: 'T_X', values: groupSides },
  { name: 'T_Y', values: groupSides },
];

export function space(problem: FftProblem): SpaceDefinition {
  const { rows, columns } = shapeExpressions(problem);
  const longest = `max(${rows}, ${columns})`;
  return {
    parameters,
    constraints: [
      // A texel holds two points. A plain 1D transform has nothing between its input and its output.
      { class: 'algorithm', name: 'squares are whole texels', text: 'not IMAGE or T_BLOCK > 1' },
      { class: 'problem', name: 'squares fit', text: `${rows} % T_BLOCK == 0 and ${columns} % T_BLOCK == 0` },
      {
        class: 'problem',
        name: 'few idle items',
        text: `max(T_X, T_Y) * T_BLOCK < 2 * min(${rows}, ${columns})`,
      },
      ...lineConstraints(problem, '1'),
      {
        class: 'hardware',
        name: 'transposing group fits',
        text: 'T_X * T_Y <= device.maxWorkGroupSize and T_X <= device.maxWorkItemSizeX and T_Y <= device.maxWorkItemSizeY',
      },
      {
        class: 'hardware',
        name: 'images fit',
        text: `not IMAGE or (device.imageSupport and ${longest} <= 2 * device.image2dMaxWidth and batch * ${longest} <= device.image2dMaxHeight)`,
      },
    ],
  };
}

function fitted(problem: FftProblem, changes: Config, localBytes: number): Config {
  const FOLD = prefersFolding(problem);
  const plain = {
    RADIX: 4,
    ITEMS: 64,
    TEAMS: 1,
    SCRATCH: 'local',
    FOLD,
    IMAGE: false,
    T_BLOCK: 2,
    T_X: 8,
    T_Y: 8,
  };
  const wish = { ...plain, ...changes };
  const { rows, columns } = shapeOf(problem, FOLD);
  const T_BLOCK = blockSides.findLast(
    (side) => side <= wish.T_BLOCK && rows % side === 0 && columns % side === 0,
  )!;
  const groupSide = (most: number) =>
    groupSides.findLast((side) => side <= most && side * T_BLOCK < 2 * Math.min(rows, columns))!;
  const transposing = {
    IMAGE: wish.IMAGE && T_BLOCK > 1,
    T_BLOCK,
    T_X: groupSide(wish.T_X),
    T_Y: groupSide(wish.T_Y),
  };
  return fittedLines(problem, { ...wish, ...transposing }, localBytes);
}

export const defaultConfig = (problem: FftProblem): Config => fitted(problem, {}, leastLocalBytes);

const adrenoLocalBytes = 32 * 1024;

/** The last three are the steps of Qualcomm's poster. */
export function presets(problem: FftProblem): Record<string, Config> {
  const poster = { RADIX: 2, ITEMS: 256 };
  return {
    phone: fitted(problem, { RADIX: 8, ITEMS: 128, IMAGE: true }, adrenoLocalBytes),
    cpu: fitted(problem, { RADIX: 8, ITEMS: 1, T_BLOCK: 8 }, 512 * 1024),
    naive: fitted(problem, { ...poster, SCRATCH: 'global' }, 0),
    local: fitted(problem, poster, adrenoLocalBytes),
    images: fitted(problem, { ...poster, IMAGE: true }, adrenoLocalBytes),
  };
}
