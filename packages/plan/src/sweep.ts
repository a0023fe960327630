import * as z from 'zod';
import type { Api } from './api.ts';
import {
  type Config,
  constraintSchema,
  type FunnelRow,
  type Parameter,
  type Problem,
  valueSchema,
} from './config.ts';
import type { Objective } from './lease.ts';
import type { Pruning } from './profile.ts';

/** For each problem on each device model. The search ends at whichever limit comes first. */
export const budgetSchema = z.strictObject({
  trials: z.number().int().min(1).max(10_000_000).optional(),
  timeMs: z
    .number()
    .positive()
    .max(365 * 24 * 3600_000)
    .optional(),
  /** Stop after this many trials without progress. */
  patience: z.number().int().min(1).optional(),
});
export type Budget = z.infer<typeof budgetSchema>;

/** What a winner may not exceed. Each is absent where the user set none. */
export const limitsSchema = z.strictObject({
  /** The largest difference from the reference, over the reference's largest magnitude. */
  maxError: z.number().min(0).optional(),
  /** In bytes. */
  maxWorkspace: z.number().min(0).optional(),
});
export type Limits = z.infer<typeof limitsSchema>;

/** Every entry must match: `api`, `vendor`, `model`, or one of a device's labels. */
export const selectorSchema = z.record(z.string().min(1).max(100), z.string().max(1000));
export type Selector = z.infer<typeof selectorSchema>;

export const labelsSchema = z.record(
  z.string().regex(/^[A-Za-z][\w.-]{0,62}$/, 'a label starts with a letter, then letters, digits, _ . or -'),
  z.string().max(200),
);
export type Labels = z.infer<typeof labelsSchema>;

/** Narrows or widens a family's space for one sweep. */
export const spaceEditSchema = z.strictObject({
  family: z.string(),
  /** Replaces the values of these parameters. */
  values: z.record(z.string(), z.array(valueSchema).min(1).max(10_000)).default({}),
  /** Added to the family's own. */
  constraints: z.array(constraintSchema).max(100).default([]),
});
export type SpaceEdit = z.infer<typeof spaceEditSchema>;

/** One kernel's trials for one problem on one device, as they came from another tuner's files. */
export interface ImportedRecording {
  files: string[];
  family: string;
  device: string;
  problem: Problem;
  /** The file by which these trials are known when they come again. */
  marksHash: string;
  warnings: string[];
}

export interface SweepSettings {
  /** Those that its kernel can run on. When absent, OpenCL. */
  apis?: Api[];
  /** Present where the trials were imported. They have no plans, and the sweep has no kernel. */
  imported?: ImportedRecording[];
  problems: Problem[];
  strategy: string;
  seed: number;
  budget: Budget;
  selector: Selector;
  edits: SpaceEdit[];
  /** When given, these are tried, where they are valid, and no strategy is asked. */
  configs: { family?: string; preset?: string; config: Config }[] | null;
  /** Only these of the kernel's families race. When absent, all do. */
  families?: string[];
  limits?: Limits;
  /** Absent means time. */
  objective?: Objective;
  /** The sweep whose kernel this one took over, as it was then. */
  basedOn: number | null;
  /** Where the farm made the sweep for a bundle's sake or to probe a device, and its winner means nothing. */
  purpose?: 'cross-trials' | 'check' | 'probes';
  /** False switches the hardware-aware rules off. */
  pruning?: boolean;
  /** For a check: the file that holds its plans. */
  plansHash?: string;
  /** For one run of a variant. When null, it grows with the problem's FLOP count. */
  timeoutMs: number | null;
  /** Measure every plan, even one that this device model has run before. */
  fresh: boolean;
  /** Start from what the farm knows about other device models, sizes and drivers. */
  transfer: boolean;
}

/** Sweeps that want the same device get its time in these proportions, so none ever starves. */
export const priorityWeights = { low: 1, normal: 4, high: 16, urgent: 64 } as const;
export type Priority = keyof typeof priorityWeights;
export const prioritySchema = z.enum(Object.keys(priorityWeights) as Priority[]);

export type SweepState = 'running' | 'paused' | 'done' | 'failed' | 'cancelled';
export type SearchState = 'searching' | 'closing' | 'finals' | 'done' | 'failed' | 'cancelled';

/** One family's space for one problem on one device model. */
export interface SpaceSummary {
  family: string;
  parameters: Parameter[];
  cartesian: number;
  valid: number;
  funnel: FunnelRow[];
  /** Present where the device model's profile was used for pruning. */
  pruning?: Pruning;
  /** Null where the space is empty. */
  defaultConfig: Config | null;
}

export function countValid(spaces: readonly Pick<SpaceSummary, 'valid'>[]): number {
  return spaces.reduce((sum, space) => sum + space.valid, 0);
}

/** Earlier results that a search started from. */
export interface TransferSource {
  family: string;
  name: string;
  trials: number;
  /** From 0, ignored, to 1: how well it predicts this search's trials. */
  weight: number;
}

export const roles = ['admin', 'member', 'viewer', 'agent'] as const;
export type TokenRole = (typeof roles)[number];
