import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readSpec } from '@tunefarm/formats';
import { specOperation } from '@tunefarm/kernels';
import { type Config, type DeviceInfo, deviceScope, formatValues, median } from '@tunefarm/plan';
import { listDevices } from '@tunefarm/runner';
import { buildSpace } from '@tunefarm/space';
import { buildEntry } from '../tests/support/built.ts';
import { onNewFarm, onRunningFarm } from './cli.ts';
import { ratios, spread } from './spread.ts';
import { answerFor, type Candidate, timeInterleaved, tuneSerially } from './throughput-serial.ts';
import { verdict } from './verdict.ts';

const specPath = fileURLToPath(new URL('../tests/cases/matmul.yaml', import.meta.url));
const goals = { speedUp: 3, winnerRatio: 1.05 };
const runs = 3;
const rounds = 100;

function loadCase(device: DeviceInfo) {
  const { spec } = readSpec(specPath, (path) => {
    const file = resolve(dirname(specPath), path);
    return existsSync(file) ? readFileSync(file) : undefined;
  });
  const operation = specOperation(spec);
  const family = operation.families[0]!;
  const problem = operation.completeProblem({});
  const space = buildSpace(family.space(problem), { ...problem, ...deviceScope(device) });
  const configs = Array.from({ length: space.size }, (_, rank) => space.configOf(space.pointAt(rank)));
  const candidateOf = (config: Config): Candidate => ({ config, plan: family.plan(problem, config) });
  return { configs, candidateOf, workload: operation.workload(problem) };
}

/** The whole `tune` command against Kernel Tuner's serial procedure, each with a cold PoCL cache of its own. */
export async function benchThroughput(): Promise<void> {
  const entry = await buildEntry('runner');
  const caches = mkdtempSync(join(tmpdir(), 'tunefarm-throughput-'));
  const coldCache = () => ({ POCL_CACHE_DIR: mkdtempSync(join(caches, 'pocl-')) });
  const coldRunner = () => ({ command: process.execPath, args: [entry.path], env: coldCache() });
  try {
    const judge = coldRunner();
    const [device] = (await listDevices(judge)).devices;
    if (!device) throw new Error('The throughput benchmark needs an OpenCL device.');
    const { configs, candidateOf, workload } = loadCase(device);
    const answer = await answerFor(judge, workload);

    console.log(`Throughput: matmul.yaml, ${configs.length} configs, cold cache, on ${device.name}`);
    const seconds = { serial: [] as number[], ours: [] as number[], running: [] as number[] };
    const winnerRatios: number[] = [];
    for (let run = 1; run <= runs; run++) {
      const start = performance.now();
      const serialWinner = await tuneSerially(coldRunner(), configs.map(candidateOf), workload, answer);
      seconds.serial.push((performance.now() - start) / 1000);
      const ours = await onNewFarm((tune) => tune([specPath], coldCache()));
      seconds.ours.push(ours.wallMs / 1000);
      const running = await onRunningFarm((tune) => tune([specPath]), { coldCache: true });
      seconds.running.push(running.wallMs / 1000);

      const winners = [serialWinner, ours.best.config].map(candidateOf);
      const [serialTimes, ourTimes] = await timeInterleaved(judge, winners, workload, rounds);
      const byRound = ratios(ourTimes!, serialTimes!);
      winnerRatios.push(median(byRound));
      console.log(`  run ${run}: our winner takes ${spread(byRound, 3)} of the other's time`);
      console.log(`    serial    ${spread(serialTimes!, 2, ' ms')}   ${formatValues(serialWinner)}`);
      console.log(`    tunefarm  ${spread(ourTimes!, 2, ' ms')}   ${formatValues(ours.best.config)}`);
    }
    const speedUps = ratios(seconds.serial, seconds.ours);
    console.log(`  serial procedure  ${spread(seconds.serial, 1, ' s')}`);
    console.log(`  tunefarm tune     ${spread(seconds.ours, 1, ' s')}`);
    console.log(
      `  ${spread(speedUps, 2)} times faster (goal ${goals.speedUp}: ${verdict(median(speedUps) >= goals.speedUp)})`,
    );
    console.log(
      `  on a farm that is running already, with a cold cache: ${spread(seconds.running, 1, ' s')}, ${spread(ratios(seconds.serial, seconds.running), 2)} times faster`,
    );
    console.log(
      `  our winner takes ${spread(winnerRatios, 3)} of the other's time (goal ${goals.winnerRatio}: ${verdict(median(winnerRatios) <= goals.winnerRatio)})`,
    );
  } finally {
    entry.remove();
    rmSync(caches, { recursive: true, force: true });
  }
}
