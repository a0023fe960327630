import type { DeviceInfo } from '@tunefarm/plan';
import type { PowerMeter } from '../sensors/power.ts';
import type { Lane } from './lanes/lane.ts';
import type { Baseline } from './timing/baseline.ts';
import type { Thermostat } from './timing/heat.ts';
import type { Batch } from './types.ts';
import type { Expectations } from './verification/expectations.ts';

/** What is remembered from one batch of a search to the next. */
export interface Search {
  /** Null until the reference has run. */
  expected: Expectations | null;
  baseline: Baseline;
  /** Both shortcuts are given up for a search in which they keep failing. */
  primingFailures: number;
  sharingFailures: number;
}

/** One call of a meter. */
export interface Job {
  batch: Batch;
  search: Search;
  device: DeviceInfo;
  /** As many as the device's memory allows for this batch. */
  lanes: [Lane, ...Lane[]];
  thermostat: Thermostat;
  /** Null while power cannot be read. */
  power(): PowerMeter | null;
}

export function shuffled<T>(items: readonly T[]): T[] {
  const keyed = items.map((item) => ({ item, key: Math.random() }));
  return keyed.sort((a, b) => a.key - b.key).map(({ item }) => item);
}
