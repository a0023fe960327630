import { fork } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { median, type Problem } from '@tunefarm/plan';
import type { OpenblasRequests } from './kernels-openblas-child.ts';
import { sampleInTurns } from './kernels-timing.ts';
import { rates, spread } from './spread.ts';

export interface Openblas {
  load(problem: Problem): Promise<unknown>;
  /** The milliseconds of one warm product. Its threads are asleep again when this resolves. */
  run(): Promise<number>;
  close(): void;
}

/** On a CPU that is newer than itself, OpenBLAS may fall back to SSE. So each kernel that the CPU can run is tried. */
const coresByFlag = { avx2: 'Haswell', avx512vl: 'SkylakeX', avx512_bf16: 'Cooperlake' };
/** Its idle threads spin for 2 to this power cycles: past the gap between two products, and under `asleepMs`. */
const spinPower = 20;
const asleepMs = 3;
const rounds = 9;

async function start(threads: number, core: string | undefined) {
  const child = fork(new URL('kernels-openblas-child.ts', import.meta.url), {
    execArgv: ['--import', import.meta.resolve('tsx')],
    env: {
      ...process.env,
      OPENBLAS_CORETYPE: core,
      OPENBLAS_NUM_THREADS: String(threads),
      OPENBLAS_THREAD_TIMEOUT: String(spinPower),
    },
  });
  const ended = new Promise<never>((_, reject) =>
    child.on('exit', (status, signal) =>
      reject(new Error(`OpenBLAS (on Debian, libopenblas0-pthread) ended with ${signal ?? status}.`)),
    ),
  );
  function ask<Name extends keyof OpenblasRequests>(name: Name, input: OpenblasRequests[Name]['input']) {
    child.send({ name, input });
    const reply = new Promise<OpenblasRequests[Name]['output']>((resolve) => child.once('message', resolve));
    return Promise.race([reply, ended]);
  }
  return {
    ...(await ask('describe', null)),
    load: (problem: Problem) => ask('load', problem),
    run: async () => sleep(asleepMs, await ask('run', null)),
    close: () => void child.kill(),
  };
}

/** OpenBLAS with whichever of its kernels is fastest on `problem`. It prints their race. */
export async function openOpenblas(threads: number, problem: Problem, flops: number): Promise<Openblas> {
  const flags = existsSync('/proc/cpuinfo') ? readFileSync('/proc/cpuinfo', 'utf8').split(/\s+/) : [];
  const forced = Object.entries(coresByFlag).flatMap(([flag, core]) => (flags.includes(flag) ? [core] : []));
  const entrants = await Promise.all([undefined, ...forced].map((core) => start(threads, core)));
  await Promise.all(entrants.map(({ load }) => load(problem)));
  const times = await sampleInTurns(entrants, rounds);
  const medians = times.map(median);
  const best = entrants[medians.indexOf(Math.min(...medians))]!;
  console.log(`  OpenBLAS ${best.version} on ${best.threads} threads, with its ${best.core} kernel. GFLOPS:`);
  for (const [index, entrant] of entrants.entries()) {
    const label = index === 0 ? `${entrant.core} (its own choice)` : entrant.core;
    console.log(`    ${label.padEnd(32)}${spread(rates(flops, times[index]!), 0)}`);
    if (entrant !== best) entrant.close();
  }
  return best;
}
