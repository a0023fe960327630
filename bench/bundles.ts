// Do apps get the speed that the farm measured?
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { readBundle } from '@tunefarm/bundle';
import { cliJson, runCli } from '@tunefarm/tests/support/cli';
import { scratchDirectory } from '@tunefarm/tests/support/processes';
import { root } from '../scripts/workspace.mjs';
import { buildExampleApps } from '../tests/bundles/example-apps.ts';
import { benchTiling } from './bundles-tiling.ts';
import { ratios, spread } from './spread.ts';

const size = 512;
const side = 1024;
const budget = '20';
const rounds = 5;
const runsEach = 60;

/** The times in an app's output, by operation. */
function timesIn(output: string): [string, number][] {
  return [...output.matchAll(/^(\w+): .* size, (\S+) ms/gm)].map(([, operation, ms]) => [
    operation!,
    Number(ms),
  ]);
}

export async function benchBundles(): Promise<void> {
  const scratch = scratchDirectory();
  try {
    const farm = ['--data', join(scratch.path, 'farm')];
    const tuned = {
      gemm: await cliJson([
        'tune',
        'gemm',
        '--problem',
        `m=${size},n=${size},k=${size}`,
        '--budget',
        budget,
        ...farm,
      ]),
      heat: await cliJson(['tune', join(root, 'examples/heat/heat.yaml'), '--budget', budget, ...farm]),
    };
    const apps = await buildExampleApps(scratch.path, [tuned.gemm.sweep, tuned.heat.sweep], farm);
    const path = join(scratch.path, 'node/node_modules/example-kernels/bundle.json');

    // A machine's speed drifts, so the farm times the plans again in each round, beside the apps.
    const samples: { who: string; operation: string; ms: number }[] = [];
    for (let round = 0; round < rounds; round++) {
      const { results } = JSON.parse((await runCli(['check', path, '--json', ...farm])).stdout);
      for (const { operation, found } of results) samples.push({ who: 'farm', operation, ms: found.timeMs });
      for (const [who, app] of Object.entries(apps)) {
        for (const [operation, ms] of timesIn(await app(size, side, runsEach)))
          samples.push({ who, operation, ms });
      }
    }
    const timesOf = (who: string, operation: string) =>
      samples.filter((each) => each.who === who && each.operation === operation).map(({ ms }) => ms);
    const rows = Object.entries(tuned).flatMap(([operation, { models }]) =>
      Object.keys(apps).map((app) => ({
        operation,
        app,
        ms: spread(timesOf(app, operation), 3),
        "over the bundle's time": spread(
          timesOf(app, operation).map((ms) => ms / models[0].best.timeMs),
          2,
        ),
        "over the farm's, timed again": spread(
          ratios(timesOf(app, operation), timesOf('farm', operation)),
          2,
        ),
      })),
    );
    console.log('The example apps against the farm (target: at most 1.10)');
    console.table(rows);
    await benchTiling(readBundle(readFileSync(path)));
  } finally {
    scratch.remove();
  }
}
