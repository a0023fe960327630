import { findKernel, parseProblem, winogradWithDenseTransforms } from '@tunefarm/kernels';
import { formatValues, median, type Plan, workspaceBytes } from '@tunefarm/plan';
import type { PlanDevice } from '@tunefarm/tests/support/plan-device';
import { onRunningFarm, type RunTune } from './cli.ts';
import { geometricMean, onPlanDevice, sampleInterleaved, tuneWinner, type Winner } from './kernels-timing.ts';
import { range, rates, ratios, spread } from './spread.ts';
import { verdict } from './verdict.ts';
import { compareErrors } from './winograd-errors.ts';

const leastSpeedUp = 1.5;
const rounds = 21;

/** VGG-16's 3×3 layers with 64 or more channels, each with the number of layers that share its shape. */
const vggLayers = { '3-2': 2, '3-1': 1, '4-1': 1, '4-2': 2, '5-1': 3, '2-2': 1, '2-1': 1, '1-2': 1 };
const backwardLayers = ['vgg16-conv3-2', 'wino5-27x96x256-b5'];

/** Each side gets the same budget. The first problem gets more, and the others start from its results. */
const budgets = { first: 30, later: 10, backward: 8 };

export async function benchWinograd(budget?: number): Promise<void> {
  await onPlanDevice(async (device) => {
    console.log(`Winograd on ${device.info.name}. Times are medians of ${rounds} interleaved rounds.`);
    await onRunningFarm(async (tune) => {
      await raceVgg(device, tune, budget);
      await raceBackwardFilter(device, tune, budget ?? budgets.backward);
    });
    await compareTransforms(device);
    await compareErrors(device);
  });
}

function sidesOf(operation: string): Record<'direct' | 'winograd', string[]> {
  const names = findKernel(operation).families.map(({ name }) => name);
  const isWinograd = (name: string) => /winograd|winrs/.test(name);
  return { direct: names.filter((name) => !isWinograd(name)), winograd: names.filter(isWinograd) };
}

/** Tunes each set of families by itself, then times the winners in turns. */
async function race(
  device: PlanDevice,
  tune: RunTune,
  { operation, problem, budget }: { operation: string; problem: string; budget: number },
  sides: string[][],
): Promise<number[][]> {
  const owner = findKernel(operation).operation;
  const parsed = parseProblem(owner, problem);
  const accepts = (name: string) => findKernel(name).families[0]!.refuses?.(parsed) === undefined;
  const winners: Winner[] = [];
  for (const side of sides) {
    winners.push(await tuneWinner(tune, { operation, problem, budget, families: side.filter(accepts) }));
  }
  const times = await sampleInterleaved(device, winners, rounds);
  console.log(`  ${problem}, after ${budget} trials a side`);
  for (const [index, { family, config, plan }] of winners.entries()) {
    const ms = times[index]!;
    const cells = [
      spread(ms, 2, ' ms'),
      spread(rates(owner.flops(parsed)!, ms), 0, ' GFLOPS'),
      spread(ratios(times[0]!, ms), 2, '×'),
      `${(workspaceBytes(plan) / 1e6).toFixed(1)} MB`,
    ];
    console.log(`    ${family.padEnd(32)}${cells.join('   ')}`);
    console.log(`      ${formatValues(config, ' ')}`);
  }
  return times;
}

async function raceVgg(device: PlanDevice, tune: RunTune, given?: number): Promise<void> {
  const { direct, winograd } = sidesOf('conv2d');
  console.log('\nThe best direct family and the best Winograd: time, speed, lead and workspace');
  const speedUps: number[] = [];
  for (const [layer, count] of Object.entries(vggLayers)) {
    const budget = given ?? (speedUps.length === 0 ? budgets.first : budgets.later);
    const problem = { operation: 'conv2d', problem: `vgg16-conv${layer}`, budget };
    const [directMs, winogradMs] = await race(device, tune, problem, [direct, winograd]);
    speedUps.push(...Array(count).fill(median(ratios(directMs!, winogradMs!))));
  }
  const mean = geometricMean(speedUps);
  console.log(
    `  The geometric mean over ${speedUps.length} layers is ${mean.toFixed(2)}×, of ${range(speedUps, 2)}; target ${leastSpeedUp}: ${verdict(mean >= leastSpeedUp)}`,
  );
}

async function raceBackwardFilter(device: PlanDevice, tune: RunTune, budget: number): Promise<void> {
  const operation = 'conv2d-backward-filter';
  const { direct, winograd } = sidesOf(operation);
  console.log('\nBackward-filter: direct, Winograd in stages, and WinRS');
  for (const problem of backwardLayers) {
    await race(device, tune, { operation, problem, budget }, [direct, ...winograd.map((name) => [name])]);
  }
}

const transformCases = [
  { problem: 'vgg16-conv2-2', tiles: [2, 4, 6] },
  { problem: 'wino5-28x32x96-b5', tiles: [4] },
];

/** The same config with each kind of transform, whole and without its product. */
async function compareTransforms(device: PlanDevice): Promise<void> {
  const { operation, families } = findKernel('conv2d/winograd');
  const family = families[0]!;
  const transformsOf = (plan: Plan): Plan => ({
    ...plan,
    setup: [...plan.setup, ...plan.steps.flatMap((step) => ('repeat' in step ? step.steps : [step]))],
    steps: plan.steps.filter((step) => 'kernel' in step && step.kernel.startsWith('transform')),
  });
  console.log('\nRecipes against dense transforms, in conv2d/winograd with its cpu preset');
  for (const { problem: text, tiles } of transformCases) {
    const problem = parseProblem(operation, text);
    const { fills } = operation.workload(problem);
    for (const TILE of tiles) {
      const config = { ...family.presets!(problem).cpu, TILE };
      const plans = [family, winogradWithDenseTransforms].map((each) => each.plan(problem, config));
      const entrants = [...plans, ...plans.map(transformsOf)].map((plan) => ({ plan, fills }));
      const times = await sampleInterleaved(device, entrants, rounds);
      const [whole, transforms] = [times.slice(0, 2), times.slice(2)].map(
        ([short, dense]) =>
          `${spread(short!, 2, ' ms')} for ${spread(dense!, 2)}: ${spread(ratios(dense!, short!), 2, '×')}`,
      );
      console.log(
        `  ${text}, F(${TILE},${problem.filterWidth}): ${whole}; the transforms alone ${transforms}`,
      );
    }
  }
}
