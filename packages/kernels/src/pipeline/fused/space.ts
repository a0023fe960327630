import type { Config, Constraint, SpaceDefinition } from '@tunefarm/plan';
import {
  configAlong,
  fittedGroup,
  groupConstraints,
  groupParameters,
  largest,
  loneOnCpu,
  parametersAlong,
  shouldStream,
  streamConstraints,
  streamParameter,
  type WantedGroup,
} from '../../stencil/grid/knobs.ts';
import { product } from '../../stencil/grid/layout.ts';
import { reachOf } from '../../stencil/grid/taps.ts';
import { type Group, groupsOf, type Halo, localGridsOf, stagedOf } from '../graph.ts';
import { unfused } from '../groupings.ts';
import type { PipelineProblem } from '../problem.ts';
import { localBytes, localBytesText } from './tiles.ts';

const tileSides = [
  [16, 32, 64, 128, 256, 512, 1024, 2048],
  [4, 8, 16, 32, 64, 128],
];
/** The paper's baseline: a point for each of 16 × 16 items. */
const baseline = 16;
const items = 'GROUP_X * GROUP_Y';

const longestSide = (size: number) => Math.max(2 * size - 1, baseline);

export function localHalos(group: Group, staging: boolean): Halo[] {
  return localGridsOf(group, staging).map((grid) => group.halos.get(grid)!);
}

/** An expression that gives the value for the config's grouping. */
function byGrouping({ graph, groupings }: PipelineProblem, amountOf: (groups: Group[]) => number): string {
  const choices = groupings.map(
    (text) => `${amountOf(groupsOf(graph, text))} if GROUPING == '${text}' else `,
  );
  return `(${choices.join('')}0)`;
}

export function workspace(problem: PipelineProblem): string {
  const { graph, sizes } = problem;
  const between = (groups: Group[]) => groups.flatMap(({ stored }) => stored).length - graph.outputs.length;
  return `${4 * product(sizes)} * ${byGrouping(problem, between)}`;
}

function outgrowsHalo(problem: PipelineProblem, axis: number): string {
  const widest = (staging: boolean) =>
    byGrouping(
      problem,
      (groups) =>
        reachOf(
          groups.flatMap((group) => localHalos(group, staging)),
          2,
        )[axis]!,
    );
  return `TILE_${'XY'[axis]} >= 2 * (${widest(true)} if STAGE else ${widest(false)})`;
}

/** A row for each grouping, so that the funnel shows which of them a device has room for. */
function fitsLocalMemory({ graph }: PipelineProblem, grouping: string): Constraint {
  const bytes = (staging: boolean) => {
    const each = groupsOf(graph, grouping).map((group) => localBytesText(localHalos(group, staging)));
    return `max(${[...new Set([...each, '0'])].join(', ')}, 0)`;
  };
  // A GPU needs some 128 resident items to hide any latency, so smaller groups must share its local memory.
  const room = `device.localMemSize // (ceil(128 / (${items})) if device.localMemDedicated else 1)`;
  return {
    class: 'hardware',
    name: `${grouping} fits local memory`,
    text: `GROUPING != '${grouping}' or (${bytes(true)} if STAGE else ${bytes(false)}) <= ${room}`,
  };
}

const canStage = ({ graph }: PipelineProblem) =>
  groupsOf(graph, unfused(graph)).some((group) => stagedOf(group).length > 0);

export function space(problem: PipelineProblem): SpaceDefinition {
  const { sizes, groupings } = problem;
  const usual = defaultConfig(problem);
  const [widest, tallest] = sizes.map(longestSide) as [number, number];
  return {
    parameters: [
      { name: 'GROUPING', values: groupings },
      { name: 'STAGE', values: canStage(problem) ? [false, true] : [false] },
      ...parametersAlong('TILE', sizes, tileSides),
      ...groupParameters(sizes, 4),
      streamParameter,
    ],
    constraints: [
      {
        class: 'algorithm',
        name: 'items have work',
        text: 'GROUP_X * VECTOR <= TILE_X and GROUP_Y * UNROLL <= TILE_Y',
      },
      // Else a group does more for its neighbours than for itself.
      {
        class: 'problem',
        name: 'tile outgrows its halo',
        text: `${outgrowsHalo(problem, 0)} and ${outgrowsHalo(problem, 1)}`,
      },
      { class: 'problem', name: 'tile fits the image', text: `TILE_X <= ${widest} and TILE_Y <= ${tallest}` },
      ...groupConstraints(problem, usual),
      ...streamConstraints(sizes),
      loneOnCpu(sizes, usual),
      // A lone item needs long rows to make up for their ends. Others have at most 64 points, or the baseline's tile.
      {
        class: 'hardware',
        name: 'tile suits the group',
        text: `TILE_X >= ${largest(tileSides[0]!, Math.min(128, widest))} if device.type == 'cpu' and ${items} == 1 else TILE_X * TILE_Y <= max(64 * ${items}, ${baseline ** 2})`,
      },
      ...groupings.map((grouping) => fitsLocalMemory(problem, grouping)),
    ],
  };
}

function tiled(problem: PipelineProblem, wanted: WantedGroup, tile: number[]): Config {
  const sides = problem.sizes.map((size, axis) =>
    largest(tileSides[axis]!, Math.min(tile[axis]!, longestSide(size))),
  );
  const covered = { ...problem, sizes: problem.sizes.map((size, axis) => Math.min(size, sides[axis]!)) };
  return { ...configAlong('TILE', sides), ...fittedGroup(covered, wanted), STREAM: false };
}

export function defaultConfig(problem: PipelineProblem): Config {
  const tile = [baseline, baseline];
  return {
    GROUPING: unfused(problem.graph),
    STAGE: false,
    ...tiled(problem, { group: tile, vector: 1 }, tile),
  };
}

/** The config with the fewest kernels whose tiles fit `bytes` of local memory and outgrow their halos. */
function mostFused(
  { graph, groupings }: PipelineProblem,
  config: Config,
  staging: boolean,
  bytes: number,
): Config {
  const tile = [Number(config.TILE_X), Number(config.TILE_Y)];
  const fits = (halos: Halo[]) =>
    localBytes(tile, halos, Number(config.VECTOR)) <= bytes &&
    reachOf(halos, 2).every((reach, axis) => tile[axis]! >= 2 * reach);
  const fitting = groupings.filter((text) =>
    groupsOf(graph, text).every((group) => fits(localHalos(group, staging))),
  );
  const fewest = fitting.find((text) => new Set(text).size === new Set(fitting.at(-1)).size);
  return { ...config, GROUPING: fewest ?? unfused(graph), STAGE: staging && fewest !== undefined };
}

export function presets(problem: PipelineProblem): Record<string, Config> {
  const { sizes, graph } = problem;
  const cpu = tiled(problem, { group: [], vector: 16, unroll: 4 }, [256, 64]);
  const cpuUnfused = tiled(problem, { group: [], vector: 16, unroll: 4 }, [2048, 32]);
  const STREAM = shouldStream(sizes, cpu);
  return {
    paper: mostFused(
      problem,
      tiled(problem, { group: [16, 16], vector: 1 }, [64, 32]),
      canStage(problem),
      32 * 1024,
    ),
    phone: mostFused(problem, tiled(problem, { group: [8, 16], vector: 4 }, [32, 32]), false, 16 * 1024),
    cpu: { ...mostFused(problem, cpu, false, 512 * 1024), STREAM },
    'cpu-unfused': { ...cpuUnfused, GROUPING: unfused(graph), STAGE: false, STREAM },
  };
}
