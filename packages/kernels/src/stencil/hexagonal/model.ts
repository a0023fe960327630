// The time model as a family's model: published figures, or else four micro-benchmarks.
import type { Config, DeviceInfo } from '@tunefarm/plan';
import { bandwidthProbe } from '../../probes/copy.ts';
import { busyLaunch, type Probe, probeOf } from '../../probes/probe.ts';
import { barrierProbe, launchProbe } from '../../probes/synchronisation.ts';
import { opencl } from '../../writer/opencl.ts';
import { helpersOf, walkOf } from '../grid/access.ts';
import { configAlong, fittedGroup, valuesAlong } from '../grid/knobs.ts';
import { product } from '../grid/layout.ts';
import type { MethodModel } from '../grid/method.ts';
import type { StencilProblem } from '../problem.ts';
import { footprintOf, hexagonOf, overhangOf, pitchOf } from './geometry.ts';
import { hexagonKernel } from './kernel.ts';
import { publishedMachine } from './published.ts';
import { computeFloor, leastTime, type Machine, termsOf } from './time-model.ts';

/** By the number of dimensions: two tiles, as their rows and then their sides. */
const probedTiles = {
  cpu: [
    [
      [64, 4096],
      [32, 1024],
    ],
    [
      [8, 512, 8],
      [16, 1024, 16],
    ],
    [
      [4, 256, 8, 4],
      [8, 128, 8, 8],
    ],
  ],
  gpu: [
    [
      [64, 512],
      [32, 256],
    ],
    [
      [8, 64, 8],
      [4, 128, 16],
    ],
    [
      [2, 32, 8, 4],
      [4, 32, 4, 4],
    ],
  ],
};
const probedGroups = [[128], [32, 4], [32, 4, 1]];
const probedChunks = 8;
const probedLaunches = 16;
/** OpenCL does not tell a GPU's lanes. The iteration is timed for this many, so only the rounding depends on it. */
const gpuLanes = 32;

/** The tile, shrunk until it fits local memory. One that never does stays in global memory. */
function probedConfig(problem: StencilProblem, device: DeviceInfo, [rows, ...sides]: number[]): Config {
  const { items, vector } = busyLaunch(device);
  const wanted = items === 1 ? [] : probedGroups[sides.length - 1]!;
  const group = wanted.map((side, axis) => (axis === 0 ? (side * items) / product(wanted) : side));
  const config = fittedGroup({ ...problem, sizes: sides }, { group, vector });
  const last = sides.length - 1;
  const candidates = [1, 2, 4].map((divisor) => {
    const shrunk = sides.map((side, axis) =>
      axis === 0 ? Math.max(32, side / divisor) : Math.ceil(side / divisor),
    );
    const apart = shrunk.with(last, Math.max(shrunk[last]!, problem.radius[last]!));
    return { ...config, TILE_T: Math.max(2, rows! / divisor), ...configAlong('TILE', apart), STAGE: true };
  });
  const fits = (tile: Config) => 8 * product(footprintOf(hexagonOf(problem, tile))) <= device.localMemSize;
  return candidates.find(fits) ?? { ...candidates[0]!, STAGE: false };
}

/** Counts points computed in whole hexagons, with next to no transfers. The problem's sizes play no part. */
function iterationProbe(given: StencilProblem, device: DeviceInfo, tile: number[]): Probe {
  const config = probedConfig(given, device, tile);
  const hexagon = hexagonOf(given, config);
  const { rows, sides } = hexagon;
  const groupsPerUnit = device.type === 'cpu' ? 2 : 8;
  const groups = groupsPerUnit * Math.max(1, device.computeUnits);
  // Only the last skewed axis has many chunks, so that a 3D grid stays small.
  const sizes = sides.map((side, axis) => {
    if (axis === sides.length - 1) return groups * pitchOf(hexagon);
    return side * (axis === sides.length - 2 ? probedChunks : 1);
  });
  const kernel = hexagonKernel(opencl, { ...given, sizes }, config, true);
  const launch = {
    ...kernel,
    global: kernel.local.with(0, groups * kernel.local[0]!),
    scalars: { shift: overhangOf(hexagon), firstRow: 0, endRow: rows },
    writes: kernel.writes.map((plane) => ({ ...plane, role: 'inout' as const })),
  };
  const points = (product(sizes.slice(0, -1)) * rows * pitchOf(hexagon)) / 2;
  return probeOf(launch, probedLaunches * groupsPerUnit * points, {
    launches: probedLaunches,
    helpers: helpersOf(walkOf(opencl, given, config)),
  });
}

function probedMachine(device: DeviceInfo, seconds: Record<string, number>): Machine {
  const isCpu = device.type === 'cpu';
  const lanes = isCpu ? busyLaunch(device).vector : gpuLanes;
  return {
    units: Math.max(1, device.computeUnits),
    lanes,
    localWords: device.localMemSize / 4,
    mostResident: isCpu ? 1 : 32,
    word: seconds.bandwidth!,
    barrier: seconds.barrier!,
    launch: seconds.launch!,
    iteration: (lanes * (seconds.iteration1! + seconds.iteration2!)) / 2,
  };
}

export const model: MethodModel<StencilProblem> = {
  probes(problem, device): Record<string, Probe> {
    if (publishedMachine(device.name, problem)) return {};
    const [first, second] = probedTiles[device.type === 'cpu' ? 'cpu' : 'gpu'][problem.sizes.length - 1]!;
    return {
      bandwidth: bandwidthProbe(device),
      barrier: barrierProbe(device),
      launch: launchProbe(device),
      iteration1: iterationProbe(problem, device, first!),
      iteration2: iterationProbe(problem, device, second!),
    };
  },
  predictor(problem, device, seconds) {
    const whole = publishedMachine(device.name, problem) ?? probedMachine(device, seconds);
    return (config) => {
      // The paper leaves groups out. A small group, or a narrow vector on a CPU, idles lanes all the same.
      const items = product(valuesAlong('GROUP', problem.sizes, config));
      const lanes = Math.min(whole.lanes, device.type === 'cpu' ? Number(config.VECTOR) : items);
      const machine = { ...whole, lanes, barrier: items === 1 ? 0 : whole.barrier };
      const terms = termsOf(machine, hexagonOf(problem, config), problem.sizes, problem.steps);
      return Math.max(
        leastTime(machine, terms),
        computeFloor(machine, product(problem.sizes) * problem.steps),
      );
    };
  },
};
