import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readRecording } from '@tunefarm/formats';
import { InputError } from '@tunefarm/plan';
import { createSearch, type Prior, type ReplayOptions, replay } from '@tunefarm/search';
import { buildSpace, createRandom } from '@tunefarm/space';
import { range } from './spread.ts';

interface Landscape extends Prior {
  kernel: string;
}

interface Case {
  name: string;
  target: string;
  options(landscape: Landscape, others: Landscape[]): Pick<ReplayOptions, 'budget' | 'priors' | 'inFlight'>;
}

const seeds = 10;

const cases: Case[] = [
  { name: '100 trials, no prior', target: '0.975', options: () => ({ budget: 100 }) },
  { name: '50 trials, no prior', target: '0.955', options: () => ({ budget: 50 }) },
  { name: '20 trials, other devices', target: '0.970', options: (_, priors) => ({ budget: 20, priors }) },
  {
    name: '100 trials, shuffled prior',
    target: 'row 1 ± 0.015',
    options: (landscape) => ({ budget: 100, priors: [shuffled(landscape)] }),
  },
  { name: '100 trials, 8 in flight', target: '', options: () => ({ budget: 100, inFlight: 8 }) },
];

/** Kernel Tuner 1.4.0's best strategy overall, adaptive_tabu_greywolf, at 100 trials on the benchmark hub's data. */
const peerScores = new Map([
  ['convolution_milo', 0.908],
  ['dedispersion', 0.982],
  ['gemm', 0.977],
]);

/** Scores `auto` on every recording in `landscapes/KERNEL/`, as optimum / best found. */
export async function benchSearch(dataDirectory: string): Promise<void> {
  const landscapes = readLandscapes(join(dataDirectory, 'landscapes'));
  const kernels = [...new Set(landscapes.map(({ kernel }) => kernel))];
  const printRow = (name: string, cells: string[]) =>
    console.log(`${name.padEnd(28)}${cells.map((cell) => cell.padStart(18)).join('')}`.trimEnd());

  printRow(`auto, ${seeds} seeds`, [...kernels, `all ${landscapes.length}`, 'target']);
  for (const { name, target, options } of cases) {
    const scores = landscapes.map((landscape) => {
      const others = landscapes.filter((other) => other.kernel === landscape.kernel && other !== landscape);
      const { observations } = landscape;
      return replay({ observations, strategy: 'auto', seeds, ...options(landscape, others) }).score;
    });
    const byKernel = kernels.map((kernel) =>
      scores.filter((_, index) => landscapes[index]!.kernel === kernel),
    );
    printRow(name, [...[...byKernel, scores].map((group) => mean(group).toFixed(3)), target]);
  }
  printRow(
    'Kernel Tuner, 100 trials',
    kernels.map((kernel) => peerScores.get(kernel)?.toFixed(3) ?? ''),
  );

  const small = choiceCost([10, 10, 5, 5, 2, 2, 2], 200);
  console.log(`\nOne choice at 200 trials in 20,000 configs: ${small} (target: under 20 ms)`);
  console.log(`One choice at 5,000 trials in 10^12 configs: ${choiceCost(Array(12).fill(10), 5000)}`);
}

function readLandscapes(directory: string): Landscape[] {
  if (!existsSync(directory)) throw new InputError(`There is no folder ${directory}.`);
  const kernels = readdirSync(directory, { withFileTypes: true }).filter((entry) => entry.isDirectory());
  return kernels.flatMap(({ name: kernel }) =>
    readdirSync(join(directory, kernel))
      .filter((name) => /\.(csv|json)(\.gz)?$/.test(name) && name !== 'space.json')
      .map((name) => {
        const file = join(directory, kernel, name);
        return { kernel, name, observations: readRecording(readFileSync(file), file).observations };
      }),
  );
}

function shuffled({ observations }: Prior): Prior {
  const random = createRandom(1);
  const order = observations.map(({ timeMs }) => ({ timeMs, key: random() })).sort((a, b) => a.key - b.key);
  return {
    name: 'shuffled',
    observations: observations.map(({ config }, index) => ({ config, timeMs: order[index]!.timeMs })),
  };
}

/** Times the 40 choices that follow `trials` trials, of which the last 200 were the strategy's own. */
function choiceCost(valueCounts: number[], trials: number): string {
  const parameters = valueCounts.map((length, index) => ({
    name: `p${index}`,
    values: Array.from({ length }, (_, value) => value + 1),
  }));
  const space = buildSpace({ parameters, constraints: [] }, {});
  const search = createSearch({ strategy: 'auto', seed: 1, families: [{ family: 'f', space }] });
  const random = createRandom(1);
  const costs: number[] = [];
  for (let trial = 0; trial < trials + 40; trial++) {
    const start = performance.now();
    const config = trial < trials - 200 ? space.configOf(space.sample(random)) : search.ask(1)[0]!.config;
    if (trial >= trials) costs.push(performance.now() - start);
    const ripples = Object.values(config).map((value, index) => 1.5 + Math.sin(Number(value) + index));
    search.tell({ family: 'f', config }, mean(ripples) * (1 + 0.1 * random()));
  }
  return `${mean(costs).toFixed(1)} ms, the mean of ${range(costs, 1)}`;
}

function mean(numbers: number[]): number {
  return numbers.reduce((sum, number) => sum + number, 0) / numbers.length;
}
