import type { Config, Constraint, Parameter } from '@tunefarm/plan';
import { type ConvShape, convFlops, outputSize } from '../../conv2d/shape.ts';
import { amplificationOf, byValue, errorEstimate } from '../../winograd/estimates.ts';
import { numbered } from '../../winograd/fit.ts';
import {
  type BlockCounts,
  blockConstraints,
  blockParameters,
  chainOf,
  cpuBlock,
  groupBlock,
  plainBlock,
} from '../../winograd/fused/knobs.ts';
import { choosePair, statesOf } from './pairs.ts';
import { mostSegments, planSegments, targetSegments } from './segments.ts';

const segmentCounts = [1, 2, 4, 8, 16, 24, 32, 48, mostSegments];

const pairOf = (shape: ConvShape, states: number) =>
  choosePair(shape.filterWidth, outputSize(shape).outputWidth, states);

/** The limits on the states that some kernel of the pair reaches. The direct kernel is alone only if it must be. */
function stateLimits(shape: ConvShape): number[] {
  const reached = [4, 8, 16].filter((states) =>
    pairOf(shape, states).some((share) => statesOf(share) === states),
  );
  return reached.length > 0 ? reached : [1];
}

export function parameters(shape: ConvShape): Parameter[] {
  return [
    { name: 'STATES', values: stateLimits(shape) },
    { name: 'SEGMENTS', values: segmentCounts },
    ...blockParameters,
    // Whether local memory holds halves, with transforms that are scaled to keep them in range.
    { name: 'HALF_STAGE', values: shape.storage === 'half' ? [false, true] : [false] },
  ];
}

const planOf = (shape: ConvShape, states: number, segments: number) =>
  planSegments(shape, pairOf(shape, states), segments);

/** The counts that give different segments, up to several times the target. */
function usefulCounts(shape: ConvShape, states: number): number[] {
  const plans = segmentCounts.map((count) => JSON.stringify(planOf(shape, states, count)));
  const most = Math.max(4, 4 * targetSegments(shape));
  return segmentCounts.filter((count, index) => count <= most && plans.indexOf(plans[index]!) === index);
}

/** The steps of the sums in the first segment. */
function depthOf(shape: ConvShape, states: number, segments: number): number {
  const { share, shape: segment } = planOf(shape, states, segments).kernels[0]!;
  return (shape.batch * segment.height * segment.width) / share.taps;
}

/** An expression in STATES and SEGMENTS. */
function byPlan(shape: ConvShape, of: (states: number, segments: number) => number): string {
  return byValue('STATES', stateLimits(shape), (states) =>
    byValue('SEGMENTS', usefulCounts(shape, states), (segments) => of(states, segments)),
  );
}

function workspace(shape: ConvShape): string {
  const spareBuckets = byPlan(shape, (states, segments) => planOf(shape, states, segments).buckets - 1);
  return `4 * filters * channels * filterHeight * filterWidth * ${spareBuckets}`;
}

export function constraints(shape: ConvShape): Constraint[] {
  const sizes = {
    row: 'filters',
    column: 'channels',
    depth: byPlan(shape, (states, segments) => depthOf(shape, states, segments)),
    states: 'STATES',
    stagesColumns: 'true',
    padded: 'false',
    halves: 'HALF_STAGE',
  };
  const counts = byValue('STATES', stateLimits(shape), (states) => `[${usefulCounts(shape, states)}]`);
  return [
    { class: 'problem', name: 'segments differ', text: `SEGMENTS in ${counts}` },
    // A CPU's cache is large, and it would only spend time on converting.
    { class: 'algorithm', name: 'halves are shared', text: 'not (HALF_STAGE and SERIAL)' },
    ...blockConstraints(sizes, convFlops(shape), defaultConfig(shape)),
    {
      class: 'hardware',
      name: 'buckets fit',
      text: `${workspace(shape)} <= min(device.maxMemAllocSize, 2 ** 32)`,
    },
  ];
}

export function estimates(shape: ConvShape) {
  const { outputHeight, outputWidth } = outputSize(shape);
  const worstOf = (states: number) =>
    Math.max(...pairOf(shape, states).map(({ tile, taps }) => amplificationOf(tile, taps, 1)));
  return {
    workspace: workspace(shape),
    error: errorEstimate(shape, {
      amplification: byValue('STATES', stateLimits(shape), worstOf),
      chain: chainOf(byPlan(shape, (states, segments) => depthOf(shape, states, segments))),
      terms: shape.batch * outputHeight * outputWidth,
      ...(shape.storage === 'half' && { halves: 'HALF_STAGE' }),
    }),
  };
}

function withBlock(
  shape: ConvShape,
  STATES: number,
  wanted: number,
  blockOf: (counts: BlockCounts) => Config,
): Config {
  const SEGMENTS = usefulCounts(shape, STATES).findLast((count) => count <= wanted)!;
  const depth = depthOf(shape, STATES, SEGMENTS);
  const counts = { row: shape.filters, column: shape.channels, depth, states: STATES, stagesColumns: true };
  return { STATES, SEGMENTS, ...blockOf(counts), HALF_STAGE: false };
}

export function defaultConfig(shape: ConvShape): Config {
  return withBlock(shape, stateLimits(shape)[0]!, targetSegments(shape), plainBlock);
}

export function presets(shape: ConvShape): Record<string, Config> {
  const limits = stateLimits(shape);
  const [fastest, target] = [limits.at(-1)!, targetSegments(shape)];
  const accurate = limits.findLast((states) => states <= 8) ?? fastest;
  // The paper's 64×32 block, with one buffer at 16 states, where two would need 96 KiB.
  const paper = (counts: BlockCounts) => {
    const wish = { M_DIM: 8, M_THR: 8, N_DIM: counts.states <= 4 ? 8 : 4, N_THR: 8, VECTOR: 4 };
    return groupBlock(counts, wish, 48 * 1024, counts.states === 16 ? 1 : 2);
  };
  // A CPU has few cores to fill, so it needs segments only where the result is a single block.
  const few = shape.filters * shape.channels <= 128 * 128 ? Math.min(target, 4) : 1;
  const onCpu = [...new Set([fastest, accurate])].map((states) =>
    withBlock(shape, states, few, (counts) => cpuBlock(counts, { M_DIM: 16, M_THR: 4, N_DIM: 2 }, 32)),
  );
  return {
    ...numbered('cpu', onCpu),
    paper: withBlock(shape, fastest, target, paper),
    phone: withBlock(shape, accurate, Math.min(target, 8), (counts) => plainBlock(counts, 16 * 1024)),
  };
}
