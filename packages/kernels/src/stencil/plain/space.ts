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
import { product } from '../grid/layout.ts';
import type { StencilProblem } from '../problem.ts';

/** The block that one item walks: in vectors along a row, and in points along the other axes. */
const blockSides = [
  [1, 4, 16, 64, 256, 1024],
  [1, 2, 4, 8, 16, 32, 64],
  [1, 4, 16, 64],
];
/** By the number of dimensions. */
const usualGroups = [[128], [32, 4], [16, 4, 2]];

export function space(problem: StencilProblem): SpaceDefinition {
  const { sizes } = problem;
  const usual = defaultConfig(problem);
  const [group, block] = [knobsAlong('GROUP', sizes), knobsAlong('BLOCK', sizes)];
  const fits = block.map(
    (name, axis) => `(${name} == 1 or ${name} * ${group[axis]} * ${laneText(axis)} <= ${sizes[axis]})`,
  );
  const items = group.join(' * ');
  return {
    parameters: [...groupParameters(sizes), ...parametersAlong('BLOCK', sizes, blockSides), streamParameter],
    constraints: [
      ...groupConstraints(problem, usual),
      ...streamConstraints(sizes),
      { class: 'problem', name: 'blocks fit the grid', text: fits.join(' and ') },
      // On a GPU, neighbouring items must touch neighbouring memory. On a CPU, the items are only one more loop.
      {
        class: 'hardware',
        name: 'walks suit the device',
        text: `${items} == 1 or ${block.join(' * ')} == 1 if device.type == 'cpu' else BLOCK_X == 1`,
      },
      {
        class: 'hardware',
        name: 'groups are worth starting',
        text: `device.type != 'cpu' or ${items} * ${block.join(' * ')} >= ${product(valuesAlong('GROUP', sizes, usual)) / 2}`,
      },
    ],
  };
}

function fitted(
  problem: StencilProblem,
  wanted: { group: number[]; vector: number; block: number[] },
): Config {
  const { config, group, vector } = fittedGroup(problem, wanted.group, wanted.vector);
  const block = problem.sizes.map((size, axis) =>
    largest(
      blockSides[axis]!,
      Math.min(wanted.block[axis] ?? 1, size / group[axis]! / lanesAlong(axis, vector)),
    ),
  );
  return { ...config, ...configAlong('BLOCK', block), STREAM: false };
}

export function defaultConfig(problem: StencilProblem): Config {
  return fitted(problem, { group: usualGroups[problem.sizes.length - 1]!, vector: 4, block: [] });
}

export function presets(problem: StencilProblem): Record<string, Config> {
  const { sizes } = problem;
  const group = usualGroups[sizes.length - 1]!;
  const cpu = fitted(problem, { group: [], vector: 16, block: [1024, 32, 16] });
  return {
    scalar: fitted(problem, { group: group.with(0, 2 * group[0]!), vector: 1, block: [] }),
    phone: fitted(problem, { group: group.with(0, group[0]! / 2), vector: 4, block: [1, 4] }),
    cpu,
    ...(shouldStream(sizes, Number(cpu.VECTOR)) && { 'cpu-streaming': { ...cpu, STREAM: true } }),
  };
}
