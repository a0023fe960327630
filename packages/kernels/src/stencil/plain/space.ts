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
  valuesAlong,
  type WantedGroup,
} from '../grid/knobs.ts';
import { product } from '../grid/layout.ts';
import type { StencilProblem } from '../problem.ts';

/** The block that one item walks, in patches. */
const blockSides = [
  [1, 4, 16, 64, 256, 1024],
  [1, 2, 4, 8, 16, 32],
  [1, 4, 16],
];
/** By the number of dimensions. */
const usualGroups = [[128], [32, 4], [16, 4, 2]];

export function space(problem: StencilProblem): SpaceDefinition {
  const { sizes } = problem;
  const usual = defaultConfig(problem);
  const [items, patches] = ['GROUP', 'BLOCK'].map((prefix) => knobsAlong(prefix, sizes).join(' * '));
  const usualItems = product(valuesAlong('GROUP', sizes, usual));
  return {
    parameters: [...groupParameters(sizes), ...parametersAlong('BLOCK', sizes, blockSides), streamParameter],
    constraints: [
      ...groupConstraints(problem, usual),
      ...streamConstraints(sizes),
      { class: 'problem', name: 'blocks fit the grid', text: coversAtMostGrid('BLOCK', sizes) },
      // On a GPU, neighbouring items must touch neighbouring memory. On a CPU, the items are only one more loop.
      {
        class: 'hardware',
        name: 'walks suit the device',
        text: `${items} == 1 or ${patches} == 1 if device.type == 'cpu' else BLOCK_X == 1`,
      },
      {
        class: 'hardware',
        name: 'groups are worth starting',
        text: `device.type != 'cpu' or ${items} * ${patches} >= ${usualItems / 2}`,
      },
    ],
  };
}

function fitted(problem: StencilProblem, wanted: WantedGroup, block: number[] = []): Config {
  const group = fittedGroup(problem, wanted);
  return { ...group, ...fittedCounts('BLOCK', problem.sizes, group, blockSides, block), STREAM: false };
}

export function defaultConfig(problem: StencilProblem): Config {
  return fitted(problem, { group: usualGroups[problem.sizes.length - 1]!, vector: 4 });
}

export function presets(problem: StencilProblem): Record<string, Config> {
  const { sizes } = problem;
  const group = usualGroups[sizes.length - 1]!;
  const cpu = fitted(problem, { group: [], vector: 16, unroll: 4 }, [1024, sizes.length === 3 ? 32 : 8, 4]);
  return {
    scalar: fitted(problem, { group: group.with(0, 2 * group[0]!), vector: 1 }),
    phone: fitted(problem, { group: group.with(0, group[0]! / 2), vector: 4, unroll: 2 }),
    cpu,
    ...(shouldStream(sizes, cpu) && { 'cpu-streaming': { ...cpu, STREAM: true } }),
  };
}
