import type { Config, SpaceDefinition } from '@tunefarm/plan';
import {
  configAlong,
  fittedGroup,
  fittedVector,
  groupConstraints,
  groupParameters,
  knobsAlong,
  largest,
  loneOnCpu,
  parametersAlong,
  patchKnobs,
  type WantedGroup,
} from '../grid/knobs.ts';
import { product } from '../grid/layout.ts';
import type { StencilProblem } from '../problem.ts';
import { footprintOf, hexagonOf, slopesOf } from './geometry.ts';

const rowCounts = [2, 4, 8, 12, 16, 24, 32, 64];
const rowLengths = [32, 64, 128, 256, 512, 1024, 2048, 4096];
const outerSides = [1, 2, 4, 8, 16, 32, 64];
const sideValues = [rowLengths, outerSides, outerSides];
const mostRadius = 8;
/** What any device's cache is taken to hold, where its local memory is smaller. */
const leastCacheBytes = 2 ** 16;

export function refuses({ steps, radius }: StencilProblem): string | undefined {
  if (steps < 2) return 'it tiles time, so it needs two steps or more.';
  if (Math.max(...radius) > mostRadius)
    return `its tiles would be all halo with a radius over ${mostRadius}.`;
  return undefined;
}

export function space(problem: StencilProblem): SpaceDefinition {
  const { sizes, radius, steps } = problem;
  const usual = defaultConfig(problem);
  const [group, tile, last] = [knobsAlong('GROUP', sizes), knobsAlong('TILE', sizes), sizes.length - 1];
  const slopes = radius.map((reach, axis) =>
    axis === 0 ? `ceil(${Math.max(1, reach)} / VECTOR) * VECTOR` : reach,
  );
  const footprint = tile.map(
    (name, axis) => `(${name} + ${slopes[axis]} * (TILE_T + ${Number(axis < last)}))`,
  );
  const bytes = `8 * ${footprint.join(' * ')}`;
  const busy = group.map((name, axis) => {
    const longest = axis === last ? ` + ${slopes[axis]} * (TILE_T - 2)` : '';
    return `${name} * ${patchKnobs(sizes)[axis]} <= ${tile[axis]}${longest}`;
  });
  const fits = tile.map((name, axis) => `${name} <= ${Math.max(2 * sizes[axis]! - 1, Number(usual[name]))}`);
  return {
    parameters: [
      { name: 'TILE_T', values: rowCounts },
      ...parametersAlong('TILE', sizes, sideValues),
      { name: 'STAGE', values: [false, true] },
      ...groupParameters(sizes, 2),
    ],
    constraints: [
      // A hexagon must not read what the next one in its launch writes. A row's last vector reads further back.
      {
        class: 'algorithm',
        name: 'hexagons keep apart',
        text: `${tile[last]} >= ${last === 0 ? '2 * ' : ''}${slopes[last]}`,
      },
      // Half a hexagon can hold all the steps.
      { class: 'problem', name: 'tile fits the steps', text: `TILE_T <= ${2 * steps}` },
      { class: 'problem', name: 'tile fits the grid', text: fits.join(' and ') },
      ...groupConstraints(problem, usual),
      { class: 'problem', name: 'items have work', text: busy.join(' and ') },
      loneOnCpu(sizes, usual),
      {
        class: 'hardware',
        name: 'tile fits local memory',
        text: `not STAGE or ${bytes} <= device.localMemSize`,
      },
      // Unstaged, a chunk's rows meet in the cache. A CPU's local memory is about the size of one core's.
      {
        class: 'hardware',
        name: 'tile fits the cache',
        text: `${bytes} <= max(2 * device.localMemSize, ${Math.max(leastCacheBytes, bytesOf(problem, usual))})`,
      },
    ],
  };
}

function bytesOf(problem: StencilProblem, config: Config): number {
  return 8 * product(footprintOf(hexagonOf(problem, config)));
}

interface Wanted extends WantedGroup {
  rows: number;
  sides: number[];
  staged: boolean;
}

/** `choices` has one for each number of dimensions. */
function fitted(problem: StencilProblem, choices: Wanted[]): Config {
  const { sizes, radius, steps } = problem;
  const wanted = choices[sizes.length - 1]!;
  const last = sizes.length - 1;
  const vector = fittedVector(problem, wanted.vector);
  const least = slopesOf(radius, vector)[last]! * (last === 0 ? 2 : 1);
  const sides = sizes.map((size, axis) => {
    const values = sideValues[axis]!.filter((side) => axis < last || side >= least);
    return largest(values, Math.min(wanted.sides[axis]!, 2 * size - 1));
  });
  const covered = { ...problem, sizes: sizes.map((size, axis) => Math.min(size, sides[axis]!)) };
  return {
    TILE_T: largest(rowCounts, Math.min(wanted.rows / Math.max(1, ...radius), 2 * steps)),
    ...configAlong('TILE', sides),
    STAGE: wanted.staged,
    ...fittedGroup(covered, { ...wanted, vector }),
  };
}

/** Unstaged, because some phones have only 4 KiB of local memory. */
export function defaultConfig(problem: StencilProblem): Config {
  const common = { vector: 4, staged: false };
  return fitted(problem, [
    { ...common, rows: 16, sides: [1024], group: [64] },
    { ...common, rows: 8, sides: [128, 8], group: [16, 4] },
    { ...common, rows: 4, sides: [64, 8, 4], group: [16, 4, 1] },
  ]);
}

export function presets(problem: StencilProblem): Record<string, Config> {
  const paper = { vector: 1, staged: true };
  const phone = { vector: 4, staged: true };
  const cpu = { vector: 16, staged: false, group: [] };
  return {
    paper: fitted(problem, [
      { ...paper, rows: 32, sides: [512], group: [128] },
      { ...paper, rows: 8, sides: [64, 8], group: [64, 2] },
      { ...paper, rows: 2, sides: [32, 8, 4], group: [32, 4, 1] },
    ]),
    phone: fitted(problem, [
      { ...phone, rows: 16, sides: [256], group: [32] },
      { ...phone, rows: 8, sides: [64, 8], group: [16, 8] },
      { ...phone, rows: 2, sides: [32, 8, 4], group: [8, 8, 1] },
    ]),
    cpu: fitted(problem, [
      { ...cpu, rows: 64, sides: [4096] },
      { ...cpu, rows: 32, sides: [1024, 16] },
      { ...cpu, rows: 8, sides: [512, 8, 4] },
    ]),
  };
}
