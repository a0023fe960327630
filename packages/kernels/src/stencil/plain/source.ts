import type { Config } from '@tunefarm/plan';
import type { Draft } from '../../writer/assemble.ts';
import { constant } from '../../writer/code.ts';
import type { Axis, Dialect } from '../../writer/dialect.ts';
import { times } from '../../writer/indices.ts';
import { roundUp } from '../../writer/sizes.ts';
import { helpersOf, walkOf } from '../grid/access.ts';
import { valuesAlong } from '../grid/knobs.ts';
import { coordinates } from '../grid/layout.ts';
import type { Span } from '../grid/sweep.ts';
import { type StencilProblem, stencilGrids } from '../problem.ts';
import { draftStepByStep, stepOver } from '../step.ts';

export function draftPlain(dialect: Dialect, problem: StencilProblem, config: Config): Draft {
  const { input, output } = stencilGrids(problem);
  const walk = walkOf(dialect, problem, config);
  const { sizes, group, patch } = walk;
  const extents = valuesAlong('BLOCK', sizes, config).map((patches, axis) => patches * patch[axis]!);
  const corner = (axis: number) => `${coordinates[axis]}0`;
  const spans = extents.map((extent, axis): Span => {
    if (extent === patch[axis]) return { from: corner(axis), to: sizes[axis]! };
    return { from: corner(axis), to: `min(${corner(axis)} + ${extent}, ${sizes[axis]})`, step: patch[axis]! };
  });
  const kernel = {
    name: 'stencil_plain',
    global: sizes.map((size, axis) => roundUp(size / extents[axis]!, group[axis]!)),
    local: group,
    body: [
      extents.map((extent, axis) => constant(corner(axis), times(dialect.globalId(axis as Axis), extent))),
      stepOver(walk, problem, spans, input, output),
    ],
  };
  return draftStepByStep(problem, kernel, helpersOf(walk));
}
