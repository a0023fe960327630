import type { Config, Constraint, SpaceDefinition } from '@tunefarm/plan';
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

/** One length of block may overshoot a row, so that an item can walk any row whole. */
const roomFor = (sizes: number[]) => sizes.with(0, 4 * sizes[0]! - 1);

/** Only there does a walk jump about so much that a CPU fails to fetch ahead by itself. */
const inPlanes = (sizes: number[]) => sizes.length === 3;
const prefetchSuits: Constraint = {
  class: 'hardware',
  name: 'prefetching suits the device',
  text: "not PREFETCH or (device.type == 'cpu' and BLOCK_Y >= 4)",
};

export function space(problem: StencilProblem): SpaceDefinition {
  const { sizes } = problem;
  const usual = defaultConfig(problem);
  const [items, patches] = ['GROUP', 'BLOCK'].map((prefix) => knobsAlong(prefix, sizes).join(' * '));
  const usualItems = product(valuesAlong('GROUP', sizes, usual));
  return {
    parameters: [
      ...groupParameters(sizes),
      ...parametersAlong('BLOCK', sizes, blockSides),
      streamParameter,
      ...(inPlanes(sizes) ? [{ name: 'PREFETCH', values: [false, true] }] : []),
    ],
    constraints: [
      ...groupConstraints(problem, usual),
      ...streamConstraints(sizes),
      ...(inPlanes(sizes) ? [prefetchSuits] : []),
      { class: 'problem', name: 'blocks fit the grid', text: coversAtMostGrid('BLOCK', roomFor(sizes)) },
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
  const { sizes } = problem;
  const counts = fittedCounts('BLOCK', roomFor(sizes), group, blockSides, block);
  return {
    ...group,
    ...counts,
    STREAM: false,
    ...(inPlanes(sizes) && { PREFETCH: Number(counts.BLOCK_Y) >= 4 }),
  };
}

export function defaultConfig(problem: StencilProblem): Config {
  return fitted(problem, { group: usualGroups[problem.sizes.length - 1]!, vector: 4 });
}

export function presets(problem: StencilProblem): Record<string, Config> {
  const { sizes } = problem;
  const group = usualGroups[sizes.length - 1]!;
  const cpu = fitted(problem, { group: [], vector: 16, unroll: 4 }, [1024, sizes.length === 3 ? 32 : 8, 16]);
  return {
    scalar: fitted(problem, { group: group.with(0, 2 * group[0]!), vector: 1 }),
    phone: fitted(problem, { group: group.with(0, group[0]! / 2), vector: 4, unroll: 2 }),
    cpu,
    ...(shouldStream(sizes, cpu) && { 'cpu-streaming': { ...cpu, STREAM: true } }),
  };
}
