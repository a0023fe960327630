import { median } from '@tunefarm/plan';
import type { RunTimes } from '@tunefarm/runner';

/** One sample by both clocks, for `runs` runs together. */
export interface Reading extends RunTimes {
  runs: number;
}

export type Clock = 'event' | 'host';

/** Events that cover less than this share of the host's time may come from a clock with the wrong unit. */
const leastShare = 1 / 8;
const noticeableMs = 1;

export function perRunMs({ hostMs, events, runs }: Reading, clock: Clock): number {
  return (clock === 'event' && events ? events.busyMs : hostMs) / runs;
}

/** What is impossible in one reading. No load on the machine can cause any of it. */
export function flawOf({ hostMs, events }: Reading): string | null {
  if (!events) return 'are missing';
  if (events.busyMs === 0) return 'are zero';
  if (events.busyMs < 0) return 'end before they start';
  return events.busyMs > 1.25 * hostMs + 0.05 ? "are longer than the host's" : null;
}

/** The host's clock agrees well enough for this reading to stand alone. */
export function isCorroborated(reading: Reading): boolean {
  return flawOf(reading) === null && reading.events!.busyMs >= leastShare * reading.hostMs;
}

/** Why the event times of these readings, taken in this order, cannot be used; null when they can. */
export function eventFlaw(readings: Reading[]): string | null {
  const flaw = readings.map(flawOf).find(Boolean);
  return flaw ?? (runsSlow(readings) ? 'come from a clock that runs slow' : null);
}

/**
 * A busy host also sees far more time than the events do. But the device's clock goes on while the host
 * dawdles, so from the first reading's end to the last one's it must cover all readings in between.
 */
function runsSlow(readings: Reading[]): boolean {
  if (readings.length < 3 || readings.some(isCorroborated)) return false;
  if (median(readings.map(({ hostMs }) => hostMs)) < noticeableMs) return false;
  const deviceMs = Number(BigInt(readings.at(-1)!.events!.endNs) - BigInt(readings[0]!.events!.endNs)) / 1e6;
  const betweenMs = readings.slice(1, -1).reduce((sum, { hostMs }) => sum + hostMs, 0);
  // Below zero, the clock was reset or the runner was, and nothing can be told.
  return deviceMs >= 0 && deviceMs < betweenMs / 2;
}

function clockFor(readings: Reading[]): Clock {
  return eventFlaw(readings) === null ? 'event' : 'host';
}

export function timesOf(readings: Reading[], clock = clockFor(readings)): number[] {
  return readings.map((reading) => perRunMs(reading, clock));
}
