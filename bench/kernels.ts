import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { findKernel, parseProblem } from '@tunefarm/kernels';
import { type Config, formatValues, median, type Plan, type Workload } from '@tunefarm/plan';
import { buildEntry } from '@tunefarm/tests/support/built';
import { openPlanDevice, type PlanDevice } from '@tunefarm/tests/support/plan-device';
import type { ClblastJob } from './kernels-clblast.ts';
import { findPeak, type Peak, peakFlops, peakLasting, peakPlan } from './kernels-peak.ts';

export type Tune = (
  kernel: string,
  problem: string,
  budget: number,
) => Promise<{ plan: Plan; config: Config; timeMs: number; gflops: number }>;

const budget = 100;
const rounds = 41;

/** `share` is of the FMA peak. */
const targets = [
  { kernel: 'gemm', problem: 'm=1024,n=1024,k=1024', share: 0.7 },
  ...[2, 3, 4, 5].map((layer) => ({ kernel: 'conv2d', problem: `alexnet-l${layer},batch=16`, share: 0.57 })),
];

/** Tunes each target, and compares the winner with the FMA peak and with CLBlast on the same device. */
export async function benchKernels(tune: Tune): Promise<void> {
  const entry = await buildEntry('runner');
  const device = await openPlanDevice({ command: process.execPath, args: [entry.path] });
  try {
    const peak = await findPeak(device);
    const { width, chains } = peak.kernel;
    console.log(`Kernels: GFLOPS after ${budget} trials each, on ${device.info.name}`);
    console.log(`FMA peak: ${peak.gflops.toFixed(0)}, with ${chains} chains of ${width} floats`);
    console.log(row('problem', ['CLBlast', 'in farm', 're-timed', 'peak', 'share', 'target', '']));
    for (const target of targets) await benchTarget(device, peak, target, tune);
    console.log(`"re-timed" and "peak" are medians of ${rounds} interleaved rounds; "share" is their ratio.`);
  } finally {
    await device.close();
    entry.remove();
  }
}

async function benchTarget(device: PlanDevice, peak: Peak, target: (typeof targets)[number], tune: Tune) {
  const { operation } = findKernel(target.kernel);
  const problem = parseProblem(operation, target.problem);
  const gflopsOf = (ms: number) => operation.flops(problem)! / ms / 1e6;
  const winner = await tune(target.kernel, target.problem, budget);
  const retimed = await timeAgainstPeak(device, peak, winner, operation.workload(problem));
  const clblastMs = timeClblast({
    library: device.library,
    deviceIndex: device.index,
    operation: operation.name,
    problem,
    buffers: winner.plan.buffers.filter(({ role }) => role !== 'scratch'),
  });
  const share = gflopsOf(retimed.winnerMs) / retimed.peakGflops;
  const speeds = [winner.gflops, gflopsOf(retimed.winnerMs), retimed.peakGflops];
  console.log(
    row(`${target.kernel} ${target.problem}`, [
      clblastMs === null ? 'failed' : gflopsOf(clblastMs).toFixed(1),
      ...speeds.map((gflops) => gflops.toFixed(0)),
      ...[share, target.share].map((part) => `${(100 * part).toFixed(0)}%`),
      share >= target.share ? 'met' : 'MISSED',
    ]),
  );
  console.log(`    ${formatValues(winner.config, ' ')}`);
}

/** The two take turns and run about as long, so that the neighbours' load slows both alike. */
async function timeAgainstPeak(
  device: PlanDevice,
  peak: Peak,
  winner: { plan: Plan; timeMs: number },
  workload: Workload,
) {
  const kernel = peakLasting(device.info, peak, winner.timeMs);
  const ours = await device.load(winner.plan, workload.fills);
  const yardstick = await device.load(peakPlan(device.info, kernel), {});
  const winnerTimes: number[] = [];
  const peakTimes: number[] = [];
  await ours.run();
  for (let round = 0; round < rounds; round++) {
    peakTimes.push(await yardstick.run());
    winnerTimes.push(await ours.run());
  }
  await ours.release();
  await yardstick.release();
  return {
    winnerMs: median(winnerTimes),
    peakGflops: peakFlops(device.info, kernel) / median(peakTimes) / 1e6,
  };
}

/** Null, with the reason printed, where CLBlast is missing or fails. */
function timeClblast(job: ClblastJob): number | null {
  const script = fileURLToPath(new URL('kernels-clblast.ts', import.meta.url));
  const args = ['--import', import.meta.resolve('tsx'), script, JSON.stringify(job)];
  const child = spawnSync(process.execPath, args, { encoding: 'utf8', timeout: 600_000 });
  if (child.status === 0) return Number(child.stdout.trim().split('\n').at(-1));
  const reason = /^\w*Error: .*/m.exec(child.stderr)?.[0] ?? child.signal ?? child.stderr;
  console.error(`CLBlast did not run (on Debian, it is libclblast1): ${reason}`);
  return null;
}

function row(label: string, cells: string[]): string {
  return `  ${label.padEnd(28)}${cells.map((cell) => cell.padStart(9)).join('')}`.trimEnd();
}
