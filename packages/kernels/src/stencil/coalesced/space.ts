import type { Config, SpaceDefinition } from '@tunefarm/plan';
import {
  coversAtMostGrid,
  fittedCounts,
  fittedGroup,
  groupConstraints,
  groupParameters,
  knobsAlong,
  parametersAlong,
  shouldStream,
  streamConstraints,
  streamParameter,
  type WantedGroup,
} from '../grid/knobs.ts';
import type { StencilProblem } from '../problem.ts';

/** How many passes an item makes along an axis. */
const passes = [1, 2, 4, 8, 16];
const tileSides = [passes, passes, passes];
/** By the number of dimensions. */
const usualGroups = [[64], [16, 4], [16, 4, 1]];

export function space(problem: StencilProblem): SpaceDefinition {
  const { sizes } = problem;
  const usual = defaultConfig(problem);
  return {
    parameters: [...groupParameters(sizes), ...parametersAlong('TILE', sizes, tileSides), streamParameter],
    constraints: [
      ...groupConstraints(problem, usual),
      ...streamConstraints(sizes),
      // Once one group covers a side, a larger tile gives the same launch.
      { class: 'problem', name: 'tiles fit the grid', text: coversAtMostGrid('TILE', sizes) },
      // A CPU finishes one item's passes before the next item's, so each pass is a stream to prefetch.
      {
        class: 'hardware',
        name: 'a CPU has few streams',
        text: `device.type != 'cpu' or (${knobsAlong('TILE', sizes).join(' * ')} <= 4 and 4 * GROUP_X >= ${usual.GROUP_X})`,
      },
    ],
  };
}

function fitted(problem: StencilProblem, wanted: WantedGroup, tile: number[] = []): Config {
  const group = fittedGroup(problem, wanted);
  return { ...group, ...fittedCounts('TILE', problem.sizes, group, tileSides, tile), STREAM: false };
}

export function defaultConfig(problem: StencilProblem): Config {
  return fitted(problem, { group: usualGroups[problem.sizes.length - 1]!, vector: 4 }, [2, 2]);
}

export function presets(problem: StencilProblem): Record<string, Config> {
  const group = usualGroups[problem.sizes.length - 1]!;
  const cpu = fitted(problem, { group: [256, 4], vector: 16, unroll: 4 });
  return {
    paper: fitted(problem, { group, vector: 1 }, [2, 2]),
    phone: fitted(problem, { group, vector: 4 }, [1, 4]),
    cpu: { ...cpu, STREAM: shouldStream(problem.sizes, cpu) },
  };
}
