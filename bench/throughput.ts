import { existsSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { readSpec } from '@tunefarm/formats';
import { specOperation } from '@tunefarm/kernels';
import {
  type Config,
  type DeviceInfo,
  deviceScope,
  formatValues,
  median,
  medianInterval,
} from '@tunefarm/plan';
import { listDevices } from '@tunefarm/runner';
import { buildSpace } from '@tunefarm/space';
import { buildEntry } from '../tests/support/built.ts';
import { answerFor, type Candidate, timeInterleaved, tuneSerially } from './throughput-serial.ts';
import { verdict } from './verdict.ts';

type RunTune = (specPath: string, env: Record<string, string>) => Promise<{ wallMs: number; config: Config }>;

const specPath = fileURLToPath(new URL('../tests/cases/matmul.yaml', import.meta.url));
const goals = { speedUp: 3, winnerRatio: 1.05 };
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
export async function benchThroughput(runTune: RunTune): Promise<void> {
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

    const start = performance.now();
    const serialWinner = await tuneSerially(coldRunner(), configs.map(candidateOf), workload, answer);
    const serialMs = performance.now() - start;
    const ours = await runTune(specPath, coldCache());

    const winners = [serialWinner, ours.config].map(candidateOf);
    const [serialTimes, ourTimes] = (await timeInterleaved(judge, winners, workload, rounds)) as [
      number[],
      number[],
    ];
    const ratios = ourTimes.map((time, round) => time / serialTimes[round]!);
    const { low, high } = medianInterval(ratios);
    const speedUp = serialMs / ours.wallMs;
    const row = (name: string, wallMs: number, config: Config, times: number[]) =>
      `  ${name.padEnd(18)}${(wallMs / 1000).toFixed(1).padStart(6)} s   winner ${median(times).toFixed(2)} ms   ${formatValues(config)}`;
    console.log(`Throughput: matmul.yaml, ${configs.length} configs, cold cache, on ${device.name}`);
    console.log(row('serial procedure', serialMs, serialWinner, serialTimes));
    console.log(row('tunefarm tune', ours.wallMs, ours.config, ourTimes));
    console.log(
      `  ${speedUp.toFixed(2)} times faster (goal ${goals.speedUp}: ${verdict(speedUp >= goals.speedUp)})`,
    );
    console.log(
      `  our winner takes ${median(ratios).toFixed(3)} of the other's time, 95% interval ${low.toFixed(3)} to ${high.toFixed(3)}` +
        ` (goal ${goals.winnerRatio}: ${verdict(median(ratios) <= goals.winnerRatio)})`,
    );
  } finally {
    entry.remove();
    rmSync(caches, { recursive: true, force: true });
  }
}
