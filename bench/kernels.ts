import { findKernel, parseProblem } from '@tunefarm/kernels';
import { formatValues, median } from '@tunefarm/plan';
import type { PlanDevice } from '@tunefarm/tests/support/plan-device';
import { onRunningFarm, type RunTune } from './cli.ts';
import { timeClblast } from './kernels-clblast.ts';
import type { ClblastTimes } from './kernels-clblast-child.ts';
import { tuneClblast } from './kernels-clblast-tuner.ts';
import { type Group, groups, type Measured, type Row } from './kernels-groups.ts';
import { type Openblas, openOpenblas } from './kernels-openblas.ts';
import { findPeak, type Peak } from './kernels-peak.ts';
import { onPlanDevice, timeAgainstPeak, tuneWinner } from './kernels-timing.ts';
import { percentSpread, rates, ratios, spread } from './spread.ts';
import { verdict } from './verdict.ts';

const rounds = 31;

export interface KernelOptions {
  groups?: string[];
  budget?: number;
  /** For CLBlast's tuner. With 0 it does not run. */
  tunerSeconds: number;
}

interface Baselines {
  peak: Peak;
  clblast: ClblastTimes;
  openblas: Openblas | null;
}

/** Tunes each problem, and compares the winner with the FMA peak, CLBlast and OpenBLAS on the same device. */
export async function benchKernels(options: KernelOptions): Promise<void> {
  await onPlanDevice(async (device) => {
    const peak = await findPeak(device);
    const { width, chains } = peak.kernel;
    console.log(`GFLOPS on ${device.info.name}`);
    console.log(`FMA peak: ${spread(peak.samples, 0)}, with ${chains} chains of ${width} floats`);
    console.log(`A winner takes ${rounds} turns with the peak kernel and OpenBLAS. CLBlast is timed before.`);
    for (const name of options.groups ?? Object.keys(groups)) {
      const start = performance.now();
      const group = groups[name]!;
      const rows = group.rows.map((row) => ({ ...row, budget: options.budget ?? row.budget }));
      console.log(`\n${name}: ${group.families?.join(', ') ?? `all families of ${group.operation}`}`);
      await benchGroup(device, peak, { ...group, rows }, options.tunerSeconds);
      console.log(`  ${name} took ${((performance.now() - start) / 60_000).toFixed(1)} min`);
    }
  });
}

async function benchGroup(device: PlanDevice, peak: Peak, group: Group, tunerSeconds: number): Promise<void> {
  const { operation } = findKernel(group.operation);
  const problems = group.rows.map(({ problem }) => parseProblem(operation, problem));
  const isGemm = operation.name === 'gemm';
  const ranked = isGemm && tunerSeconds > 0 ? await tuneClblast(1000 * tunerSeconds) : [];
  const clblast = timeClblast(device, operation.name, problems, ranked);
  const openblas =
    isGemm && device.info.type === 'cpu'
      ? await openOpenblas(device.info.computeUnits, problems[0]!, operation.flops(problems[0]!)!)
      : null;
  const measured: Measured[] = [];
  // Where our tuning time stands beside that of CLBlast's tuner, we start as cold as it does.
  await onRunningFarm(
    async (tune) => {
      for (const [index, row] of group.rows.entries()) {
        const baselines = { peak, clblast: clblast[index]!, openblas };
        measured.push(await benchRow(device, tune, { ...group, ...row }, baselines));
      }
    },
    { coldCache: isGemm },
  ).finally(() => openblas?.close());
  for (const { name, least, unit, of } of group.targets) {
    const value = of(measured);
    const outcome = `${value.toFixed(1)}${unit} (target: ${least}${unit}) ${verdict(value >= least)}`;
    console.log(`  ${name}: ${Number.isNaN(value) ? 'not measured' : outcome}`);
  }
}

async function benchRow(
  device: PlanDevice,
  tune: RunTune,
  row: Group & Row,
  { peak, clblast, openblas }: Baselines,
): Promise<Measured> {
  const winner = await tuneWinner(tune, row);
  await openblas?.load(winner.problem);
  const { winnerMs, rivalMs, peakGflops } = await timeAgainstPeak(device, peak, winner, rounds, openblas);
  const flops = findKernel(row.operation).operation.flops(winner.problem)!;
  const shares = ratios(rates(flops, winnerMs), peakGflops);
  const leads = Object.values(clblast).map((times) => median(times) / median(winnerMs));
  const print = (label: string, text: string) => console.log(`    ${label.padEnd(20)}${text}`);

  const layers = (row.layers ?? 1) > 1 ? ` ×${row.layers}` : '';
  console.log(`  ${row.problem}${layers}: ${row.budget} trials in ${(winner.wallMs / 1000).toFixed(0)} s`);
  console.log(`    ${winner.family} ${formatValues(winner.config, ' ')}`);
  print(
    'tunefarm',
    `${spread(rates(flops, winnerMs), 0)}, in the farm ${(flops / winner.timeMs / 1e6).toFixed(0)};` +
      ` ${percentSpread(shares)} of a peak of ${spread(peakGflops, 0)}`,
  );
  if (rivalMs) {
    const routine = winner.problem.m === 1 ? 'sgemv' : 'sgemm';
    const lead = spread(ratios(rivalMs, winnerMs), 2, '×');
    print(`OpenBLAS ${routine}`, `${spread(rates(flops, rivalMs), 0)}; our lead ${lead}`);
  }
  for (const [index, [way, times]] of Object.entries(clblast).entries())
    print(`CLBlast ${way}`, `${spread(rates(flops, times), 1)}; our lead ${leads[index]!.toFixed(1)}×`);
  return { ...row, share: median(shares), lead: leads.length > 0 ? Math.min(...leads) : Number.NaN };
}
