import { findKernel } from '@tunefarm/kernels';
import { formatValues, median } from '@tunefarm/plan';
import { buildEntry } from '@tunefarm/tests/support/built';
import { openPlanDevice, type PlanDevice } from '@tunefarm/tests/support/plan-device';
import { onRunningFarm, planOf, type TunedModel } from './cli.ts';
import { verdict } from './verdict.ts';

const sizes = { first: 'm=512,n=512,k=512', second: 'm=768,n=768,k=768' };
const budget = 100;
const goodShare = 0.95;
const rounds = 41;

/** Each trial that was the best so far when it came, with its number. */
function records({ trials }: TunedModel) {
  let bestMs = Number.POSITIVE_INFINITY;
  return trials.flatMap((trial, index) => {
    if (trial.timeMs === null || trial.timeMs >= bestMs) return [];
    bestMs = trial.timeMs;
    return [{ ...trial, timeMs: trial.timeMs, number: index + 1 }];
  });
}

/**
 * The trials that each sweep took to hold a config within 5% of the best that either found; Infinity for
 * never. One trial's time is noisier than that, so the records are timed again, interleaved.
 */
async function trialsToGood(device: PlanDevice, sweeps: TunedModel[]): Promise<number[]> {
  const { problem } = sweeps[0]!;
  const { fills } = findKernel('gemm').operation.workload(problem);
  const fastestMs = Math.min(...sweeps.map(({ best }) => best.timeMs));
  const entries = sweeps.flatMap((sweep, owner) => {
    const number =
      sweep.trials.findIndex(({ config }) => formatValues(config) === formatValues(sweep.best.config)) + 1;
    const near = records(sweep).filter(
      (record) => record.timeMs < 1.5 * fastestMs && record.number !== number,
    );
    return [...near, { ...sweep.best, number }].map((record) => ({
      ...record,
      owner,
      times: [] as number[],
    }));
  });
  const loaded = [];
  for (const entry of entries) loaded.push(await device.load(planOf(entry, problem), fills));
  for (let round = 0; round < rounds; round++) {
    for (const [index, plan] of loaded.entries()) {
      // Each has buffers of its own, which the first run brings back into the cache.
      await plan.run();
      entries[index]!.times.push(await plan.run());
    }
  }
  for (const plan of loaded) await plan.release();
  const bestMs = Math.min(...entries.map(({ times }) => median(times)));
  const good = entries.filter(({ times }) => bestMs / median(times) >= goodShare);
  return sweeps.map((_, owner) =>
    Math.min(...good.filter((entry) => entry.owner === owner).map(({ number }) => number)),
  );
}

/** A live sweep of a second gemm size, after one of a first size and on an empty farm. */
export async function benchTransfer(seeds: number): Promise<void> {
  const entry = await buildEntry('runner');
  const device = await openPlanDevice({ command: process.execPath, args: [entry.path] });
  const shown = (trials: number) => (trials > budget ? `over ${budget}` : String(trials));
  const totals = { with: 0, without: 0 };
  try {
    console.log(
      `Transfer: trials to ${100 * goodShare}% of the best at gemm ${sizes.second}, after ${sizes.first}`,
    );
    for (let seed = 1; seed <= seeds; seed++) {
      const args = (problem: string) => [
        'gemm',
        '--problem',
        problem,
        '--budget',
        String(budget),
        '--seed',
        String(seed),
      ];
      const informed = await onRunningFarm((tune) =>
        tune(args(sizes.first)).then(() => tune(args(sizes.second))),
      );
      const cold = await onRunningFarm((tune) => tune(args(sizes.second)));
      const [withTransfer, without] = (await trialsToGood(device, [informed, cold])) as [number, number];
      console.log(`  seed ${seed}: ${shown(withTransfer)} with transfer, ${shown(without)} without`);
      totals.with += Math.min(budget, withTransfer);
      totals.without += Math.min(budget, without);
    }
    const ratio = totals.with / totals.without;
    console.log(
      `  ${ratio.toFixed(2)} of the trials, counting "over" as ${budget} (goal under 0.5: ${verdict(ratio < 0.5)})`,
    );
  } finally {
    await device.close();
    entry.remove();
  }
}
