import { setTimeout as sleep } from 'node:timers/promises';
import type { Sensors } from '@tunefarm/plan';
import type { Batch } from '../types.ts';

export interface Limits {
  /** Timing waits from this temperature on, and while the system throttles the device. */
  pauseC: number;
  /** Under this charge no lease is taken. On a charger, it is half of this. */
  leastBatteryPercent: number;
  longestWaitMs: number;
  pollMs: number;
}

export const defaultLimits: Limits = {
  pauseC: 85,
  leastBatteryPercent: 20,
  longestWaitMs: 300_000,
  pollMs: 1000,
};

export const throttledNote = 'The device was hot or throttled while this was timed.';

/** A wait goes on this far past its limit, or the device would stop again at once. */
const margin = { celsius: 10, percent: 5 };
/** After a wait in vain, the device is left to work for this many times as long. */
const workPerVainWait = 6;

/** Decides when a device is unfit to be timed. */
export class Thermostat {
  /** The last reading. */
  sensors: Sensors = {};
  #readAt = Number.NEGATIVE_INFINITY;
  #hotSince: number | null = null;
  #noWaitUntil = 0;
  #isDrained = false;

  constructor(
    private readonly readSensors: () => Promise<Sensors>,
    private readonly limits: Limits,
  ) {}

  /** False for a while after a wait in vain. */
  get mayWait(): boolean {
    return performance.now() >= this.#noWaitUntil;
  }

  /** Why the device should take no work now. */
  async obstacle(): Promise<string | null> {
    await this.#read(this.limits.pollMs / 4);
    return this.#lowBattery() ?? this.#heat();
  }

  /** Whether what has just been timed ran on a device that was held back. */
  async wasThrottled(): Promise<boolean> {
    await this.#read(this.limits.pollMs / 4);
    return this.#isHot(this.limits.pauseC);
  }

  async waitUntilCool({ onWait, signal }: Batch): Promise<void> {
    await this.#read(this.limits.pollMs);
    const reason = this.#heat();
    if (!reason) return;
    onWait?.(reason);
    try {
      do {
        await sleep(this.limits.pollMs, undefined, { signal });
        await this.#read(0);
      } while (this.#heat());
    } finally {
      onWait?.(null);
    }
  }

  #isHot(fromC: number): boolean {
    const { throttled = false, temperatureC = Number.NEGATIVE_INFINITY } = this.sensors;
    return throttled || temperatureC >= fromC;
  }

  #heat(): string | null {
    const { pauseC, longestWaitMs } = this.limits;
    const resumeC = pauseC - margin.celsius;
    const now = performance.now();
    const isHot = this.#isHot(this.#hotSince === null ? pauseC : resumeC);
    if (isHot && now - (this.#hotSince ?? now) > longestWaitMs)
      this.#noWaitUntil = now + workPerVainWait * longestWaitMs;
    this.#hotSince = isHot && this.mayWait ? (this.#hotSince ?? now) : null;
    if (this.#hotSince === null) return null;
    if (this.sensors.throttled) return 'Too hot: the system is throttling it';
    return `Too hot: ${Math.round(this.sensors.temperatureC!)} °C, waiting for ${resumeC} °C`;
  }

  #lowBattery(): string | null {
    const { batteryPercent, charging } = this.sensors;
    const least = Math.round(this.limits.leastBatteryPercent / (charging ? 2 : 1));
    const wanted = Math.min(100, least + margin.percent);
    this.#isDrained = batteryPercent !== undefined && batteryPercent < (this.#isDrained ? wanted : least);
    if (!this.#isDrained) return null;
    return `Low battery: ${Math.round(batteryPercent!)}%, waiting for ${charging ? `${wanted}%` : 'a charger'}`;
  }

  async #read(freshMs: number): Promise<void> {
    if (performance.now() - this.#readAt < freshMs) return;
    this.sensors = await this.readSensors();
    this.#readAt = performance.now();
  }
}
