import type { Config } from '@tunefarm/plan';
import type { Draft } from '../../writer/assemble.ts';
import type { Axis, Dialect } from '../../writer/dialect.ts';
import { times } from '../../writer/indices.ts';
import { roundUp } from '../../writer/sizes.ts';
import { helpersOf, walkOf } from '../grid/access.ts';
import { valuesAlong } from '../grid/knobs.ts';
import { type StencilProblem, stencilGrids } from '../problem.ts';
import { draftStepByStep, stepOver } from '../step.ts';

/** The tile shapes only the launch. So all tiles share one build, and an app can change a 1D or 2D one. */
export function draftCoalesced(dialect: Dialect, problem: StencilProblem, config: Config): Draft {
  const { input, output } = stencilGrids(problem);
  const walk = walkOf(dialect, problem, config);
  const { sizes, group, patch } = walk;
  const tile = valuesAlong('TILE', sizes, config);
  const domain = sizes.map((size, axis) => Math.ceil(size / patch[axis]!));
  const spans = sizes.map((size, axis) => ({
    from: times(dialect.globalId(axis as Axis), patch[axis]!),
    to: size,
    step: times(dialect.globalSize(axis as Axis), patch[axis]!),
  }));
  const kernel = {
    name: 'stencil_coalesced',
    global: domain.map((items, axis) => roundUp(items / tile[axis]!, group[axis]!)),
    local: group,
    ...(sizes.length < 3 && { domain }),
    body: stepOver(walk, problem, spans, input, output),
  };
  return draftStepByStep(problem, kernel, helpersOf(walk));
}
