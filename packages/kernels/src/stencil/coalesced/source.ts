import type { Config } from '@tunefarm/plan';
import type { Draft } from '../../writer/assemble.ts';
import type { Axis, Dialect } from '../../writer/dialect.ts';
import { times } from '../../writer/indices.ts';
import { lanesAlong, valuesAlong } from '../grid/knobs.ts';
import { forEachPoint, roundUp } from '../grid/layout.ts';
import { type StencilProblem, stencilGrids } from '../problem.ts';
import { draftStepByStep, stepAtPoint } from '../step.ts';

/** The tile shapes only the launch. So all tiles share one build, and an app can change a 1D or 2D one. */
export function draftCoalesced(dialect: Dialect, problem: StencilProblem, config: Config): Draft {
  const { sizes } = problem;
  const { input, output } = stencilGrids(problem);
  const [vector, streaming] = [Number(config.VECTOR), config.STREAM === true];
  const [local, tile] = [valuesAlong('GROUP', sizes, config), valuesAlong('TILE', sizes, config)];
  const domain = sizes.map((size, axis) => Math.ceil(size / lanesAlong(axis, vector)));
  const spans = sizes.map((size, axis) => ({
    from: times(dialect.globalId(axis as Axis), lanesAlong(axis, vector)),
    to: size,
    step: times(dialect.globalSize(axis as Axis), lanesAlong(axis, vector)),
  }));
  const kernel = {
    name: 'stencil_coalesced',
    global: domain.map((items, axis) => roundUp(items / tile[axis]!, local[axis]!)),
    local,
    ...(sizes.length < 3 && { domain }),
    body: forEachPoint(spans, stepAtPoint(dialect, problem, { from: input, to: output, vector, streaming })),
  };
  return draftStepByStep(dialect, problem, kernel, streaming);
}
