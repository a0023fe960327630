import * as z from 'zod';
import { targets } from './api.ts';
import { type ElementType, elementBytes } from './elements.ts';

const count = z.number().int().positive();
export const elementTypeSchema = z.enum(Object.keys(elementBytes) as [ElementType, ...ElementType[]]);
export const hashSchema = z.string().regex(/^[0-9a-f]{64}$/, 'expected a SHA-256 hash in hex');

/** The caller gives inputs and takes outputs. Scratch memory is the plan's own: its workspace. */
const roleSchema = z.enum(['input', 'output', 'inout', 'scratch']);
export type Role = z.infer<typeof roleSchema>;

const bufferSchema = z.object({
  name: z.string(),
  role: roleSchema,
  type: elementTypeSchema,
  /** In scalar elements: a buffer of 8 float4 has length 32. */
  length: count,
  /** An output of 3-vectors. Every fourth element is padding, which is read back as zero. */
  padded: z.boolean().optional(),
});
export type PlanBuffer = z.infer<typeof bufferSchema>;

const imageSchema = z.object({
  name: z.string(),
  role: roleSchema,
  type: elementTypeSchema,
  /** 8- and 16-bit integers that the kernel sees as floats in [0, 1] or [-1, 1]. */
  normalized: z.boolean().optional(),
  channels: z.literal([1, 2, 4]),
  /** Width, then height and depth where the image has them. */
  size: z.array(count).min(1).max(3),
});
export type PlanImage = z.infer<typeof imageSchema>;

const argumentSchema = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('buffer'), name: z.string() }),
  z.object({ kind: z.literal('image'), name: z.string() }),
  z.object({ kind: z.literal('local'), bytes: count }),
  z.object({
    kind: z.literal('scalar'),
    type: elementTypeSchema,
    /** One per vector lane. A 64-bit integer that a double cannot hold is a decimal string. */
    values: z
      .array(z.union([z.number(), z.string().regex(/^-?\d+$/)]))
      .min(1)
      .max(16),
    /** When named, an app may give its own value at run time; `values` is what was timed. */
    name: z.string().optional(),
  }),
  z.object({
    kind: z.literal('sampler'),
    normalizedCoordinates: z.boolean(),
    addressing: z.enum(['none', 'clamp-to-edge', 'clamp', 'repeat', 'mirrored-repeat']),
    filter: z.enum(['nearest', 'linear']),
  }),
]);
export type Argument = z.infer<typeof argumentSchema>;

const launchSchema = z.object({
  /** An index into the plan's programs. */
  program: z.number().int().nonnegative(),
  kernel: z.string(),
  global: z.array(count).min(1).max(3),
  /** When absent, the driver chooses. */
  local: z.array(count).min(1).max(3).optional(),
  /** With coalesced tiling: the kernel covers this domain, whatever the global size. */
  domain: z.array(count).min(1).max(2).optional(),
  arguments: z.array(argumentSchema),
});
export type Launch = z.infer<typeof launchSchema>;

const stepSchema = z.union([launchSchema, z.object({ repeat: count, steps: z.array(launchSchema).min(1) })]);
export type Step = z.infer<typeof stepSchema>;

const programSettings = {
  /** Written as `#define` lines ahead of the source, so no value passes through an option parser. */
  defines: z.record(z.string().regex(/^[A-Za-z_]\w*$/), z.string().regex(/^[^\r\n\0]*$/)),
  options: z.array(z.string()),
};

const planBody = {
  api: z.enum(targets),
  buffers: z.array(bufferSchema),
  images: z.array(imageSchema),
  /** Run once, and timed apart: packing constant weights, say. */
  setup: z.array(launchSchema),
  /** Timed from the first start to the last end. */
  steps: z.array(stepSchema).min(1),
};

export const planSchema = z.object({
  ...planBody,
  programs: z
    .array(
      z.object({
        source: z.string(),
        /** For Vulkan: the compiled source, in base64. It is what runs. */
        spirv: z.string().optional(),
        ...programSettings,
      }),
    )
    .min(1),
});
/** How to run one config. Sources are whole: they include no files. */
export type Plan = z.infer<typeof planSchema>;
export type Program = Plan['programs'][number];

export const packedPlanSchema = z.object({
  ...planBody,
  programs: z
    .array(z.object({ sourceHash: hashSchema, spirvHash: hashSchema.optional(), ...programSettings }))
    .min(1),
});
/** A plan as it is stored and sent: each source is a file, named by its hash. */
export type PackedPlan = z.infer<typeof packedPlanSchema>;

export async function unpackPlan(
  plan: PackedPlan,
  readText: (hash: string) => Promise<string>,
): Promise<Plan> {
  const programs = plan.programs.map(async ({ sourceHash, spirvHash, ...settings }) => ({
    ...settings,
    source: await readText(sourceHash),
    ...(spirvHash && { spirv: await readText(spirvHash) }),
  }));
  return { ...plan, programs: await Promise.all(programs) };
}

/** The hashes of the texts that a packed plan names. */
export function filesOf({ programs }: { programs: { sourceHash: string; spirvHash?: string }[] }): string[] {
  return programs.flatMap(({ sourceHash, spirvHash }) =>
    spirvHash ? [sourceHash, spirvHash] : [sourceHash],
  );
}

/** Each launch of a plan once, whatever its repeats. */
export function launchesOf(plan: Pick<Plan, 'setup' | 'steps'>): Launch[] {
  return [...plan.setup, ...plan.steps.flatMap((step) => ('repeat' in step ? step.steps : [step]))];
}

export function elementCount(memory: PlanBuffer | PlanImage): number {
  return 'length' in memory ? memory.length : memory.size.reduce((a, b) => a * b, memory.channels);
}

export function byteSize(memory: PlanBuffer | PlanImage): number {
  return elementCount(memory) * elementBytes[memory.type];
}

export function workspaceBytes(plan: Pick<Plan, 'buffers' | 'images'>): number {
  return [...plan.buffers, ...plan.images]
    .filter((memory) => memory.role === 'scratch')
    .reduce((sum, memory) => sum + byteSize(memory), 0);
}
