// Tuned against default on Vulkan, for the portable families and for a portable spec.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readSpec } from '@tunefarm/formats';
import { findKernel, specOperation } from '@tunefarm/kernels';
import { formatValues, median } from '@tunefarm/plan';
import { root } from '../scripts/workspace.mjs';
import { onNewFarm } from './cli.ts';
import { geometricMean, onPlanDevice, sampleInterleaved } from './kernels-timing.ts';
import { rates, ratios, spread } from './spread.ts';

const rounds = 9;
const example = join(root, 'examples', 'portable');
const layer = 'batch=1,height=28,width=28,filters=64,layout=NHWC';
const races = [
  { kernel: 'gemm/tiled', problem: 'm=256,n=256,k=256' },
  { kernel: 'conv2d/implicit', problem: `${layer},channels=64` },
  { kernel: 'conv2d/tiled', problem: `${layer},channels=64` },
  { kernel: 'conv2d/pointwise', problem: `${layer},channels=256,filterHeight=1,filterWidth=1,pad=0` },
  { kernel: join(example, 'matmul.yaml'), problem: '' },
];

function open(kernel: string) {
  if (!kernel.startsWith(example)) return findKernel(kernel);
  const operation = specOperation(readSpec(kernel, (path) => readFileSync(join(example, path))).spec);
  return { operation, families: operation.families };
}

export async function benchVulkan(budget = 20): Promise<void> {
  const gains: number[] = [];
  for (const { kernel, problem: asked } of races) {
    const args = [kernel, ...(asked ? ['--problem', asked] : []), '--budget', String(budget)];
    const { best, finalists, problem, trials, wallMs } = await onNewFarm((tune) =>
      tune(args, { TUNEFARM_APIS: 'vulkan' }),
    );
    const { operation, families } = open(kernel);
    const { fills } = operation.workload(problem, 'vulkan');
    const [plain, tuned] = [finalists.find(({ isDefault }) => isDefault)!, best].map(({ config }) => ({
      plan: families[0]!.plan(problem, config, 'vulkan'),
      fills,
    }));
    const [plainMs, tunedMs] = await onPlanDevice(async (device) => {
      if (gains.length === 0)
        console.log(`${device.info.name}, ${device.info.driverVersion}; ${budget} trials each`);
      return sampleInterleaved(device, [plain!, tuned!], rounds);
    }, 'vulkan');
    const flops = operation.flops(problem)!;
    const passed = trials.filter(({ outcome }) => outcome === 'ok').length;
    gains.push(median(ratios(plainMs, tunedMs)));
    console.log(
      `${families[0]!.name} ${asked || formatValues(problem)}: default ${spread(rates(flops, plainMs), 2)}, ` +
        `tuned ${spread(rates(flops, tunedMs), 2)} GFLOPS: ${spread(ratios(plainMs, tunedMs), 2, '×')}. ` +
        `${passed} of ${trials.length} trials passed, in ${(wallMs / 1000).toFixed(0)} s.\n  ${formatValues(best.config, ' ')}`,
    );
  }
  console.log(`Geometric mean: ${geometricMean(gains).toFixed(2)} times the default`);
}
