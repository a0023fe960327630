import type { Config } from '@tunefarm/plan';
import type { Draft } from '../../writer/assemble.ts';
import { block, constant, repeat } from '../../writer/code.ts';
import type { Dialect, Kernel } from '../../writer/dialect.ts';
import { plus, times } from '../../writer/indices.ts';
import { writeScope } from '../../writer/scope.ts';
import { type Matrices, rowPort } from '../line/ports.ts';
import { type LinePass, lineKernels } from '../line/source.ts';
import { methodOf } from '../line/space.ts';
import { type FftProblem, fftBuffers, pointBuffer, shapeOf } from '../problem.ts';

/** An item moves a square of points, with a vector for each of its rows. */
function transposition(dialect: Dialect, from: Matrices, to: Matrices, config: Config): Kernel {
  const side = Number(config.T_BLOCK);
  const local = [Number(config.T_X), Number(config.T_Y), 1];
  const items = [from.columns / side, from.rows / side, from.count];
  const move = writeScope((scope) => {
    const rowOf = (matrices: Matrices, first: string, row: number) =>
      rowPort({ dialect, scope }, matrices, plus(times('matrix', matrices.rows), first, row), side);
    const square = repeat(side, (row) => rowOf(from, 'y', row).read('x'));
    for (let column = 0; column < side; column++) {
      rowOf(to, 'x', column).write(
        'y',
        square.map((row) => row[column]!),
      );
    }
  });
  return {
    name: `transpose_${from.memory.name}_to_${to.memory.name}_${to.columns}`,
    reads: [from.memory],
    writes: [to.memory],
    global: items.map((count, axis) => Math.ceil(count / local[axis]!) * local[axis]!),
    local,
    body: [
      constant('x', times(dialect.globalId(0), side)),
      constant('y', times(dialect.globalId(1), side)),
      constant('matrix', dialect.globalId(2)),
      block(`if (x < ${from.columns} && y < ${from.rows})`, move),
    ],
  };
}

type Step = 'transform' | 'transpose';

/** The data before the first step and after each. Only the caller's own must be in buffers. */
function statesOf(problem: FftProblem, steps: Step[], config: Config): Matrices[] {
  const [input, output] = fftBuffers(problem);
  const { batch: count, storage: type } = problem;
  let { rows, columns } = shapeOf(problem, config.FOLD === true);
  const states: Matrices[] = [{ memory: input, count, rows, columns }];
  for (const [index, step] of steps.entries()) {
    if (step === 'transpose') [rows, columns] = [columns, rows];
    const name = index % 2 === 0 ? 'ping' : 'pong';
    // RGBA, because it is the only order that every OpenCL 1.2 device must have.
    const between: Matrices['memory'] = config.IMAGE
      ? { name: `${name}${columns}`, role: 'scratch', type, channels: 4, size: [columns / 2, count * rows] }
      : pointBuffer(problem, name, 'scratch');
    states.push({ memory: index === steps.length - 1 ? output : between, count, rows, columns });
  }
  return states;
}

function stepsOf({ height }: FftProblem, folded: boolean): Step[] {
  const bothWays: Step[] = ['transform', 'transpose', 'transform', 'transpose'];
  if (folded) return ['transpose', ...bothWays];
  return height === 1 ? ['transform'] : bothWays;
}

export function draftTransposed(dialect: Dialect, problem: FftProblem, config: Config): Draft {
  const folded = config.FOLD === true;
  const steps = stepsOf(problem, folded);
  const states = statesOf(problem, steps, config);
  const transforms = steps.flatMap((step, index) => (step === 'transform' ? [index] : []));
  const passes = transforms.map(
    (index, pass): LinePass => ({
      from: { ...states[index]!, along: 'rows' },
      to: { ...states[index + 1]!, along: 'rows' },
      turns: folded && pass === 0,
    }),
  );
  const lines = lineKernels(dialect, passes, methodOf(problem, config));
  return {
    title: `${problem.direction} FFT, row by row`,
    buffers: fftBuffers(problem),
    setup: lines.setup,
    steps: steps.map((step, index) =>
      step === 'transform'
        ? lines.steps[transforms.indexOf(index)]!
        : transposition(dialect, states[index]!, states[index + 1]!, config),
    ),
  };
}
