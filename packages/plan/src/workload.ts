import * as z from 'zod';
import { hashSchema, type PackedPlan, type Plan, packedPlanSchema, planSchema } from './plan.ts';

export const fillSchema = z.discriminatedUnion('kind', [
  /** Uniform in [min, max), rounded down for integers. */
  z.object({ kind: z.literal('random'), seed: z.number().int(), min: z.number(), max: z.number() }),
  z.object({ kind: z.literal('constant'), value: z.number() }),
  /** The file holds bare little-endian elements of the buffer's type. */
  z.object({ kind: z.literal('file'), hash: hashSchema }),
]);
export type Fill = z.infer<typeof fillSchema>;
export type RandomFill = Extract<Fill, { kind: 'random' }>;

/** An element passes when |got - expected| <= absolute + relative * |expected|. NaN never passes. */
export const toleranceSchema = z.object({ relative: z.number().min(0), absolute: z.number().min(0) });
export type Tolerance = z.infer<typeof toleranceSchema>;

/** Elements of an output, computed in float64 on the host, that the reference plan must match. */
const hostSamplesSchema = z.object({ indices: z.array(z.number().int()), values: z.array(z.number()) });
export type HostSamples = z.infer<typeof hostSamplesSchema>;

function workloadOf<P extends z.ZodType>(plan: P) {
  return z.object({
    /** By the name of a buffer or image. Memory with no fill is poisoned before each variant. */
    fills: z.record(z.string(), fillSchema),
    /** By the name of an output. One with no entry must match exactly. */
    tolerances: z.record(z.string(), toleranceSchema),
    /** Small outputs whose elements a finalist's result gives as measurements: `name[0]` and so on. */
    readBack: z.array(z.string()).optional(),
    /** With none, results are unverified. */
    reference: z
      .discriminatedUnion('kind', [
        z.object({ kind: z.literal('plan'), plan, samples: z.record(z.string(), hostSamplesSchema) }),
        z.object({ kind: z.literal('files'), files: z.record(z.string(), hashSchema) }),
      ])
      .nullable(),
  });
}

export const workloadSchema = workloadOf(planSchema);
/** What all plans for one problem share. */
export type Workload = z.infer<typeof workloadSchema>;

export const packedWorkloadSchema = workloadOf(packedPlanSchema);
export type PackedWorkload = z.infer<typeof packedWorkloadSchema>;

export async function unpackWorkload(
  workload: PackedWorkload,
  unpack: (plan: PackedPlan) => Promise<Plan>,
): Promise<Workload> {
  const { reference } = workload;
  if (reference?.kind !== 'plan') return { ...workload, reference };
  return { ...workload, reference: { ...reference, plan: await unpack(reference.plan) } };
}
