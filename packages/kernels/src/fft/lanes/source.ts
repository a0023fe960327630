import type { Config } from '@tunefarm/plan';
import type { Draft } from '../../writer/assemble.ts';
import type { Dialect } from '../../writer/dialect.ts';
import { type LinePass, lineKernels } from '../line/source.ts';
import { methodOf } from '../line/space.ts';
import { type FftProblem, fftBuffers, pointBuffer, shapeOf } from '../problem.ts';

function passesOf(problem: FftProblem, folded: boolean): LinePass[] {
  const shape = { ...shapeOf(problem, folded), count: problem.batch };
  const [source, target] = fftBuffers(problem);
  const [input, output] = [
    { ...shape, memory: source },
    { ...shape, memory: target },
  ];
  if (shape.rows === 1) return [{ from: { ...input, along: 'rows' }, to: { ...output, along: 'rows' } }];
  const halfway = { ...shape, memory: pointBuffer(problem, 'halfway', 'scratch') };
  return [
    { from: { ...input, along: 'columns' }, to: { ...halfway, along: 'columns' }, turns: folded },
    {
      from: { ...halfway, along: 'rows' },
      // A folded transform's results are in order when they are read down the columns.
      to: folded
        ? { ...output, rows: shape.columns, columns: shape.rows, along: 'columns' }
        : { ...output, along: 'rows' },
    },
  ];
}

export function draftLanes(dialect: Dialect, problem: FftProblem, config: Config): Draft {
  return {
    title: `${problem.direction} FFT, with a line in each lane of a vector`,
    buffers: fftBuffers(problem),
    ...lineKernels(dialect, passesOf(problem, config.FOLD === true), methodOf(problem, config)),
  };
}
