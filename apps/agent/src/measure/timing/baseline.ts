import type { OkResult } from '@tunefarm/plan';
import type { Job } from '../job.ts';
import { attemptOnce } from '../lanes/attempt.ts';
import type { Lane } from '../lanes/lane.ts';
import { stage } from '../lanes/stage.ts';
import type { Variant } from '../variant.ts';
import { type Clock, flawOf, type Reading, timesOf } from './clock.ts';
import { load, sample } from './sampling.ts';

const mostOverhead = 0.05;
/** A smaller change is taken for noise. */
const deadBand = 1.08;
const samplesPerCheck = 3;

interface Yardstick {
  variant: Variant;
  lane: Lane;
  clock: Clock;
  runs: number;
  /** Its fastest sample, as it would have been at the start of the search. */
  nominalMs: number;
  /** What it takes to time it again. */
  costMs: number;
}

/** Follows a device's speed through a search, by timing one fast variant again now and then. */
export class Baseline {
  /** How much slower the device is now than at the start. */
  drift = 1;
  #yardstick: Yardstick | null = null;
  #checkedAt = 0;
  #best: { timeMs: number; drift: number } | null = null;

  /** What the best variant so far would take now. It never assumes that the device has got faster. */
  barMs(elsewhereMs: number | null): number {
    const here = this.#best
      ? this.#best.timeMs * Math.max(1, this.drift / this.#best.drift)
      : Number.POSITIVE_INFINITY;
    return Math.min(here, (elsewhereMs ?? Number.POSITIVE_INFINITY) * Math.max(1, this.drift));
  }

  record(variant: Variant, lane: Lane, result: OkResult): void {
    const { timeMs, drift, clock, runsPerSample: runs, samples, hostSamples, setupMs } = result;
    if (timeMs < this.barMs(null)) this.#best = { timeMs, drift };
    const nominalMs = Math.min(...samples) / drift;
    // Each change of yardstick adds its noise to every later drift, so only a much cheaper one is worth it.
    if (this.#yardstick && (nominalMs > this.#yardstick.nominalMs / 2 || samples.length < samplesPerCheck))
      return;
    const costMs = setupMs + samplesPerCheck * runs * Math.min(...hostSamples);
    this.#yardstick = { variant, lane, clock, runs, nominalMs, costMs };
    this.#checkedAt = performance.now();
  }

  /** Call it only while the device is otherwise idle. */
  async checkIfDue(job: Job): Promise<void> {
    const yardstick = this.#yardstick;
    const start = performance.now();
    if (!yardstick || yardstick.costMs > mostOverhead * (start - this.#checkedAt)) return;
    const { variant, clock, runs } = yardstick;
    const lane = job.lanes.includes(yardstick.lane) ? yardstick.lane : job.lanes[0];
    const result = await attemptOnce(job, lane, async (session) => {
      const staged = await stage(job, session, variant);
      await load(staged);
      const readings: Reading[] = [];
      while (readings.length < samplesPerCheck) readings.push(await sample(staged, runs));
      return readings;
    });
    this.#checkedAt = performance.now();
    // One check that had to build again must not put off the next for long.
    yardstick.costMs = Math.min(this.#checkedAt - start, 2 * yardstick.costMs);
    if (result.fault) this.#yardstick = null;
    else if (clock === 'host' || !result.value.some(flawOf)) {
      this.#follow(Math.min(...timesOf(result.value, clock)) / yardstick.nominalMs);
    }
  }

  #follow(ratio: number): void {
    const near = (other: number) => Math.max(ratio / other, other / ratio) < deadBand;
    if (near(1)) this.drift = 1;
    else if (!near(this.drift)) this.drift = ratio;
  }
}
