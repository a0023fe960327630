import type { Job } from '../job.ts';
import type { Staged } from '../lanes/stage.ts';
import type { Variant } from '../variant.ts';
import { sample } from './sampling.ts';

/** A search for time pays this much for the energy of a variant, and no more. */
const cheapWindowMs = 100;
/** Runs are sent in bursts this long: the device hardly idles between them, and no deadline is near. */
const burstMs = 100;
const mostRunsInBurst = 20_000;

export const seeksEnergy = (job: Job) => job.batch.objective === 'energy';

export function isEnergyWorthIt(job: Job): boolean {
  return seeksEnergy(job) || (job.power()?.windowMs ?? Number.POSITIVE_INFINITY) <= cheapWindowMs;
}

/**
 * The millijoules of one run: the mean power while the loaded variant runs back to back for as long as the sensor
 * needs, times what a run takes meanwhile. Null where power cannot be read.
 */
export async function measureEnergy(staged: Staged): Promise<number | null> {
  const power = staged.job.power();
  const targetMs = Math.min(burstMs, staged.job.batch.deadlines.runMs / 4);
  const total = { runs: 0, hostMs: 0 };
  const watts = await power?.during(async () => {
    const end = performance.now() + power.windowMs;
    for (let runs = 1; total.runs === 0 || performance.now() < end; ) {
      const { hostMs } = await sample(staged, runs);
      total.runs += runs;
      total.hostMs += hostMs;
      const fitting = (runs * Math.min(targetMs, end - performance.now())) / hostMs;
      runs = Math.max(1, Math.min(mostRunsInBurst, Math.round(fitting)));
    }
  });
  return watts ? (watts * total.hostMs) / total.runs : null;
}

/** A result's `measurements`. */
export function energyMeasurements(
  job: Job,
  variant: Variant,
  energyMj: number | null,
): Record<string, number> {
  if (energyMj !== null) return { energyMj };
  if (seeksEnergy(job)) variant.notes.add('Its energy is unknown, because the power sensor gave no reading.');
  return {};
}
