import * as z from 'zod';
import { sensorsSchema } from './device.ts';

export const outcomes = ['ok', 'compile-error', 'launch-error', 'wrong-result', 'timeout', 'crash'] as const;
export type Outcome = (typeof outcomes)[number];

const milliseconds = z.number().nonnegative();
const samples = z.array(milliseconds).max(10_000);

/** What the driver says that a built kernel needs. */
const kernelResourcesSchema = z.object({
  kernel: z.string(),
  maxWorkGroupSize: z.number(),
  preferredWorkGroupMultiple: z.number(),
  localMemBytes: z.number(),
  privateMemBytes: z.number(),
});
export type KernelResources = z.infer<typeof kernelResourcesSchema>;

/** The first bad element. Values are text, because JSON has no NaN and no 64-bit integers. */
const mismatchSchema = z.object({
  kind: z.enum(['value', 'out-of-bounds-write', 'input-changed']),
  buffer: z.string(),
  /** Negative, or past the end, for a write out of bounds. */
  index: z.number().int(),
  expected: z.string(),
  got: z.string(),
  count: z.number().int(),
});
export type Mismatch = z.infer<typeof mismatchSchema>;

/** The largest differences from the reference. */
const errorSchema = z.object({
  absolute: z.number(),
  relative: z.number(),
  /** Over the reference's largest magnitude, so that values near zero do not inflate it. Limits apply to this. */
  scaled: z.number().optional(),
});

const evidence = {
  buildLog: z.string(),
  buildMs: milliseconds,
  resources: z.array(kernelResourcesSchema),
  sensors: sensorsSchema,
  /** What a reader should know: a retry, a fallback to the host clock. */
  notes: z.array(z.string()),
};

export const trialResultSchema = z.discriminatedUnion('outcome', [
  z.object({
    outcome: z.literal('ok'),
    /** The median of `samples`. */
    timeMs: z.number().positive(),
    /** Per run of the plan's steps, by `clock`. */
    samples: samples.min(1),
    hostSamples: samples,
    clock: z.enum(['event', 'host']),
    /** Above 1 where one run is too short for the timer. */
    runsPerSample: z.number().int().positive(),
    setupMs: milliseconds,
    /** How much slower the device ran than at the start of the search, by a re-timed baseline. */
    drift: z.number().positive(),
    /** False when there was no reference. */
    verified: z.boolean(),
    error: errorSchema.nullable(),
    /** Further named figures. `energyMj` is the millijoules that one run of the steps takes. */
    measurements: z.record(z.string(), z.number()),
    /** In finals for energy: millijoules per run, sample i from round i. */
    energySamples: samples.optional(),
    ...evidence,
  }),
  z.object({
    outcome: z.literal('wrong-result'),
    message: z.string(),
    /** One that passed verification but broke the error limit has its error instead. */
    mismatch: mismatchSchema.optional(),
    error: errorSchema.optional(),
    ...evidence,
  }),
  z.object({
    outcome: z.enum(['compile-error', 'launch-error', 'timeout', 'crash']),
    message: z.string(),
    ...evidence,
  }),
]);
export type TrialResult = z.infer<typeof trialResultSchema>;
export type OkResult = Extract<TrialResult, { outcome: 'ok' }>;
