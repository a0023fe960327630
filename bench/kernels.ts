import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { findKernel, parseProblem } from '@tunefarm/kernels';
import { formatValues } from '@tunefarm/plan';
import type { PlanDevice } from '@tunefarm/tests/support/plan-device';
import { onNewFarm, type RunTune } from './cli.ts';
import type { ClblastJob, ClblastTimes } from './kernels-clblast.ts';
import { type Group, groups, type Measured } from './kernels-groups.ts';
import { findPeak, type Peak } from './kernels-peak.ts';
import { onPlanDevice, timeAgainstPeak, tuneWinner } from './kernels-timing.ts';

const rounds = 31;

/** Tunes each problem, and compares the winner with the FMA peak and with CLBlast on the same device. */
export async function benchKernels(names: string[] = Object.keys(groups), budget?: number): Promise<void> {
  await onPlanDevice(async (device) => {
    const peak = await findPeak(device);
    const { width, chains } = peak.kernel;
    console.log(`GFLOPS on ${device.info.name}`);
    console.log(`FMA peak: ${peak.gflops.toFixed(0)}, with ${chains} chains of ${width} floats`);
    for (const name of names) {
      const group = groups[name]!;
      const rows = group.rows.map((row) => ({ ...row, budget: budget ?? row.budget }));
      console.log(`\n${name}: ${group.families?.join(', ') ?? `all families of ${group.operation}`}`);
      await onNewFarm((tune) => benchGroup(device, peak, { ...group, rows }, tune));
    }
    console.log(
      `\n"re-timed" and "peak" are medians of ${rounds} interleaved rounds; "share" is their ratio.`,
    );
    console.log('"lead" is over the faster of CLBlast\'s ways; its im2col is followed by its faster GEMM.');
  });
}

async function benchGroup(device: PlanDevice, peak: Peak, group: Group, tune: RunTune): Promise<void> {
  const { operation } = findKernel(group.operation);
  const problems = group.rows.map(({ problem }) => parseProblem(operation, problem));
  const clblast = timeClblast({
    library: device.library,
    deviceIndex: device.index,
    operation: operation.name,
    problems,
  });
  const ways = Object.keys(clblast[0] ?? {});
  console.log(line('problem', ['trials', ...ways, 'in farm', 're-timed', 'peak', 'share', 'lead']));
  const measured: Measured[] = [];
  for (const [index, row] of group.rows.entries()) {
    const winner = await tuneWinner(tune, { ...group, ...row });
    const { winnerMs, peakGflops } = await timeAgainstPeak(device, peak, winner, rounds);
    const gflopsOf = (ms: number) => operation.flops(winner.problem)! / ms / 1e6;
    const rivals = ways.map((way) => clblast[index]?.[way] ?? Number.NaN);
    const share = gflopsOf(winnerMs) / peakGflops;
    const lead = rivals.length > 0 ? Math.min(...rivals) / winnerMs : Number.NaN;
    measured.push({ ...row, share, lead });
    console.log(
      line(`${row.problem}${(row.layers ?? 1) > 1 ? ` ×${row.layers}` : ''}`, [
        String(row.budget),
        ...rivals.map((ms) => gflopsOf(ms).toFixed(1)),
        ...[gflopsOf(winner.timeMs), gflopsOf(winnerMs), peakGflops].map((gflops) => gflops.toFixed(0)),
        `${(100 * share).toFixed(0)}%`,
        Number.isNaN(lead) ? '' : `${lead.toFixed(1)}×`,
      ]),
    );
    console.log(`    ${winner.family} ${formatValues(winner.config, ' ')}`);
  }
  for (const { name, least, unit, of } of group.targets) {
    const value = of(measured);
    const verdict = `${value.toFixed(1)}${unit} (target: ${least}${unit}) ${value >= least ? 'met' : 'MISSED'}`;
    console.log(`  ${name}: ${Number.isNaN(value) ? 'not measured' : verdict}`);
  }
}

/** Those that ran, with the reason printed where CLBlast is missing or fails. */
function timeClblast(job: ClblastJob): ClblastTimes[] {
  const script = fileURLToPath(new URL('kernels-clblast.ts', import.meta.url));
  const args = ['--import', import.meta.resolve('tsx'), script, JSON.stringify(job)];
  const child = spawnSync(process.execPath, args, { encoding: 'utf8', timeout: 900_000 });
  if (child.status !== 0) {
    const reason = /^\w*Error: .*/m.exec(child.stderr)?.[0] ?? child.signal ?? child.stderr;
    console.error(`CLBlast did not finish (on Debian, it is libclblast1): ${reason}`);
  }
  return child.stdout
    .split('\n')
    .filter((text) => text.startsWith('{'))
    .map((text) => JSON.parse(text));
}

function line(label: string, cells: string[]): string {
  return `  ${label.padEnd(28)}${cells.map((cell) => cell.padStart(9)).join('')}`.trimEnd();
}
