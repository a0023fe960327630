import type { Config, Limits, Objective, Priority, Selector } from '@tunefarm/plan';
import type { FarmOptions } from './farm/with-farm.ts';

export interface TuningOptions extends FarmOptions, Limits {
  problem?: string[];
  config?: { preset?: string; config: Config }[];
  families?: string[];
  objective?: Objective;
  priority?: Priority;
  strategy: string;
  budget?: number;
  time?: number;
  patience?: number;
  seed: number;
  devices?: Selector;
  timeout?: number;
  fresh?: boolean;
  transfer: boolean;
  pruning: boolean;
  detach?: boolean;
  out?: string;
  allowUnverified?: boolean;
  json?: boolean;
}

/** What a request for a sweep and one for a network share. */
export function settingsOf(options: TuningOptions) {
  const { families, objective, priority, strategy, seed, fresh, transfer, maxError, maxWorkspace } = options;
  return {
    ...{ families, objective, priority, strategy, seed, fresh, transfer },
    // With none given, a sweep that is based on another keeps that one's.
    limits: maxError === undefined && maxWorkspace === undefined ? undefined : { maxError, maxWorkspace },
    budget: { trials: options.budget, timeMs: options.time, patience: options.patience },
    pruning: options.pruning,
    selector: options.devices,
    timeoutMs: options.timeout,
  };
}
