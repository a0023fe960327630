import { setTimeout as sleep } from 'node:timers/promises';
import type { Sensors } from '@tunefarm/plan';
import type { Batch } from '../types.ts';

export interface HeatPolicy {
  /** Timing waits from this temperature on, until the device has cooled to `resumeC`. */
  pauseC: number;
  resumeC: number;
  longestWaitMs: number;
  pollMs: number;
}

export const defaultHeatPolicy: HeatPolicy = { pauseC: 85, resumeC: 75, longestWaitMs: 60_000, pollMs: 1000 };

/** After a wait in vain, the device is left to work for this many times as long. */
const workPerVainWait = 10;

export class Thermostat {
  /** The last reading. */
  sensors: Sensors = {};
  #readAt = Number.NEGATIVE_INFINITY;
  #noWaitUntil = 0;

  constructor(
    private readonly readSensors: () => Promise<Sensors>,
    private readonly policy: HeatPolicy,
  ) {}

  async waitUntilCool({ onWait, signal }: Batch): Promise<void> {
    const { pauseC, resumeC, longestWaitMs, pollMs } = this.policy;
    if (performance.now() - this.#readAt >= pollMs) await this.#read();
    if (this.#temperatureC < pauseC || performance.now() < this.#noWaitUntil) return;
    const end = performance.now() + longestWaitMs;
    onWait?.(`Too hot: ${Math.round(this.#temperatureC)} °C, waiting for ${resumeC} °C`);
    try {
      while (this.#temperatureC > resumeC && performance.now() < end) {
        await sleep(pollMs, undefined, { signal });
        await this.#read();
      }
      if (this.#temperatureC > resumeC)
        this.#noWaitUntil = performance.now() + workPerVainWait * longestWaitMs;
    } finally {
      onWait?.(null);
    }
  }

  get #temperatureC(): number {
    return this.sensors.temperatureC ?? Number.NEGATIVE_INFINITY;
  }

  async #read(): Promise<void> {
    this.sensors = await this.readSensors();
    this.#readAt = performance.now();
  }
}
