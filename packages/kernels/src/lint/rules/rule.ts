import type { DeviceInfo, Plan } from '@tunefarm/plan';
import type { Kernel } from '../analysis/facts.ts';
import type { Gpu } from '../gpus.ts';
import type { Position } from '../warnings.ts';

/** What is known beyond the source. */
export interface Setting {
  plan?: Plan;
  device?: DeviceInfo;
}

export interface Hit {
  at: Position;
  /** In place of the rule's, where more can be said. Hits with the same fix are one finding. */
  fix?: string;
}

export interface Rule {
  name: string;
  /** Those that it is known to be true for. */
  gpus: readonly Gpu[];
  reason: string;
  fix: string;
  find(kernel: Kernel, setting: Setting): Hit[];
}
