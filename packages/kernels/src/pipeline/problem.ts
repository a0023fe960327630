import type { Pipeline, PlanBuffer, Problem } from '@tunefarm/plan';
import { checkIndexable, oneOf, readFields, wholeNumber } from '../operations/fields.ts';
import type { Shape } from '../stencil/grid/knobs.ts';
import { type Domain, product, wholeGrid } from '../stencil/grid/layout.ts';
import type { Reader } from '../stencil/grid/method.ts';
import { builtInPipelines } from './built-in.ts';
import { type Graph, graphOf, type StageNode, stageReach } from './graph.ts';
import { candidateGroupings } from './groupings.ts';

interface Compiled {
  graph: Graph;
  groupings: string[];
  /** Of the inputs that variants are verified with. */
  range: Pipeline['range'];
}

export interface PipelineProblem extends Domain, Shape, Compiled {}

function compile(pipeline: Pipeline): Compiled {
  const graph = graphOf(pipeline);
  return { graph, groupings: candidateGroupings(graph, pipeline.groupings), range: pipeline.range };
}

const fields = { width: wholeNumber(1), height: wholeNumber(1), border: oneOf('edge', 'zero') };
const defaults = { width: 512, height: 512, border: 'edge' };

function problemOf(compiled: Compiled, values: Problem): PipelineProblem {
  const sizes = [Number(values.width), Number(values.height)];
  checkIndexable([{ name: compiled.graph.names[0]!, length: product(sizes) }]);
  const rowReach = Math.max(...compiled.graph.stages.map((stage) => stageReach(stage)[0]!));
  return { ...compiled, sizes, rowReach, border: fields.border(values.border!, 'border') };
}

const builtIn = { blur: compile(builtInPipelines.blur), canny: compile(builtInPipelines.canny) };
const builtInFields = { pipeline: oneOf('blur', 'canny'), ...fields };

export const builtInReader: Reader<PipelineProblem> = {
  values: (given) => readFields<Problem>('pipeline', builtInFields, { pipeline: 'blur', ...defaults }, given),
  problem: (values) => problemOf(builtIn[builtInFields.pipeline(values.pipeline!, 'pipeline')], values),
};

export const builtInPresets = Object.fromEntries(
  Object.keys(builtIn).map((pipeline) => [pipeline, builtInReader.values({ pipeline })]),
);

export function ownReader(name: string, pipeline: Pipeline): Reader<PipelineProblem> {
  const compiled = compile(pipeline);
  return {
    values: (given) => readFields<Problem>(name, fields, defaults, given),
    problem: (values) => problemOf(compiled, values),
  };
}

/** The buffer under the name that an app knows it by. */
function bufferOf({ graph, sizes }: PipelineProblem, grid: number): PlanBuffer {
  const isInput = grid < graph.names.length - graph.stages.length;
  const role = isInput ? 'input' : graph.outputs.includes(grid) ? 'output' : 'scratch';
  return wholeGrid(graph.names[grid]!, role, sizes).buffer;
}

export function callersBuffers(problem: PipelineProblem): PlanBuffer[] {
  return problem.graph.names
    .map((_, grid) => bufferOf(problem, grid))
    .filter(({ role }) => role !== 'scratch');
}

/** The grid as the source has it, where no user's name appears. */
export function sourceGrid({ sizes }: PipelineProblem, grid: number) {
  return wholeGrid(`grid${grid}`, 'scratch', sizes);
}

/** A kernel's arguments. */
export function memoryOf(problem: PipelineProblem, loaded: number[], stored: number[]) {
  const inSource = (grid: number) => sourceGrid(problem, grid).buffer;
  const bound = [...loaded, ...stored].map((grid) => [inSource(grid).name, bufferOf(problem, grid)] as const);
  return { reads: loaded.map(inSource), writes: stored.map(inSource), bindings: Object.fromEntries(bound) };
}

/** As Ben Cheikh et al. count them: one for each point of each window. */
export function operationsOf({ reads }: StageNode): number {
  return [...reads.values()].reduce((sum, halo) => sum + product(halo.map((reach) => 2 * reach + 1)), 0);
}

/** Each operation is taken for a multiply-add. */
export function pipelineFlops({ graph, sizes }: PipelineProblem): number {
  return 2 * product(sizes) * graph.stages.reduce((sum, stage) => sum + operationsOf(stage), 0);
}
