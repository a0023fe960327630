import type { Config, SpaceDefinition } from '@tunefarm/plan';
import {
  configAlong,
  fittedGroup,
  groupConstraints,
  groupParameters,
  knobsAlong,
  lanesAlong,
  laneText,
  largest,
  parametersAlong,
  shouldStream,
  streamConstraints,
  streamParameter,
  valuesAlong,
} from '../grid/knobs.ts';
import type { StencilProblem } from '../problem.ts';

/** How many passes an item makes along an axis. */
const tileSides = [1, 2, 4, 8, 16];
/** By the number of dimensions. */
const usualGroups = [[64], [16, 4], [16, 4, 1]];

export function space(problem: StencilProblem): SpaceDefinition {
  const { sizes } = problem;
  const usual = defaultConfig(problem);
  const [group, tile] = [knobsAlong('GROUP', sizes), knobsAlong('TILE', sizes)];
  const fits = tile.map((name, axis) => `${name} * ${group[axis]} * ${laneText(axis)} <= ${sizes[axis]}`);
  return {
    parameters: [
      ...groupParameters(sizes),
      ...parametersAlong('TILE', sizes, [tileSides, tileSides, tileSides]),
      streamParameter,
    ],
    constraints: [
      ...groupConstraints(problem, usual),
      ...streamConstraints(sizes),
      // Once one group covers a side, a larger tile gives the same launch.
      { class: 'problem', name: 'tiles fit the grid', text: fits.join(' and ') },
      // A CPU finishes one item's passes before the next item's, so each pass is a stream to prefetch.
      {
        class: 'hardware',
        name: 'a CPU has few streams',
        text: `device.type != 'cpu' or (${tile.join(' * ')} <= 4 and GROUP_X >= ${valuesAlong('GROUP', sizes, usual)[0]! / 4})`,
      },
    ],
  };
}

function fitted(
  problem: StencilProblem,
  wanted: { group: number[]; vector: number; tile: number[] },
): Config {
  const { config, group, vector } = fittedGroup(problem, wanted.group, wanted.vector);
  const tile = problem.sizes.map((size, axis) =>
    largest(tileSides, Math.min(wanted.tile[axis] ?? 1, size / group[axis]! / lanesAlong(axis, vector))),
  );
  return { ...config, ...configAlong('TILE', tile), STREAM: false };
}

export function defaultConfig(problem: StencilProblem): Config {
  return fitted(problem, { group: usualGroups[problem.sizes.length - 1]!, vector: 4, tile: [2, 2] });
}

export function presets(problem: StencilProblem): Record<string, Config> {
  const group = usualGroups[problem.sizes.length - 1]!;
  const cpu = fitted(problem, { group: [256, 4], vector: 16, tile: [] });
  return {
    paper: fitted(problem, { group, vector: 1, tile: [2, 2] }),
    phone: fitted(problem, { group, vector: 4, tile: [1, 4] }),
    cpu: { ...cpu, STREAM: shouldStream(problem.sizes, Number(cpu.VECTOR)) },
  };
}
