import type { Pipeline } from '@tunefarm/plan';
import { operationOf, type Subject } from '../stencil/grid/method.ts';
import type { Operation } from '../types.ts';
import { fused } from './fused/index.ts';
import { builtInPresets, builtInReader, ownReader, type PipelineProblem, pipelineFlops } from './problem.ts';
import { pipelineWorkload } from './workload.ts';

const pipelines: Subject<PipelineProblem> = {
  description: 'A graph of stencil stages over images of floats',
  flops: pipelineFlops,
  workload: pipelineWorkload,
  methods: [fused],
};

export const pipeline: Operation = {
  ...operationOf('pipeline', pipelines, builtInReader),
  presets: builtInPresets,
};

export function ownPipeline(name: string, definition: Pipeline): Operation {
  return operationOf(name, pipelines, ownReader(name, definition));
}
