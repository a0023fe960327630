import type { Config } from '@tunefarm/plan';
import type { Draft } from '../../writer/assemble.ts';
import { constant } from '../../writer/code.ts';
import type { Axis, Dialect } from '../../writer/dialect.ts';
import { times } from '../../writer/indices.ts';
import { lanesAlong, valuesAlong } from '../grid/knobs.ts';
import { coordinates, forEachPoint, roundUp, type Span } from '../grid/layout.ts';
import { type StencilProblem, stencilGrids } from '../problem.ts';
import { draftStepByStep, stepAtPoint } from '../step.ts';

export function draftPlain(dialect: Dialect, problem: StencilProblem, config: Config): Draft {
  const { sizes } = problem;
  const { input, output } = stencilGrids(problem);
  const [vector, streaming] = [Number(config.VECTOR), config.STREAM === true];
  const local = valuesAlong('GROUP', sizes, config);
  const extents = valuesAlong('BLOCK', sizes, config).map((count, axis) => count * lanesAlong(axis, vector));
  const spans = extents.map((extent, axis): Span => {
    const [from, step] = [`${coordinates[axis]}0`, lanesAlong(axis, vector)];
    if (extent === step) return { from, to: sizes[axis]! };
    return { from, to: `min(${from} + ${extent}, ${sizes[axis]})`, step };
  });
  const body = [
    extents.map((extent, axis) =>
      constant(`${coordinates[axis]}0`, times(dialect.globalId(axis as Axis), extent)),
    ),
    forEachPoint(spans, stepAtPoint(dialect, problem, { from: input, to: output, vector, streaming })),
  ];
  const global = sizes.map((size, axis) => roundUp(size / extents[axis]!, local[axis]!));
  return draftStepByStep(dialect, problem, { name: 'stencil_plain', global, local, body }, streaming);
}
