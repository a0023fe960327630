// A spec as it is stored: checked, with every file that it names inlined or replaced by a hash.
import * as z from 'zod';
import { type Target, targets } from './api.ts';
import { configSchema, constraintSchema, problemSchema, valueSchema } from './config.ts';
import { InputError } from './errors.ts';
import { elementTypeSchema, hashSchema } from './plan.ts';
import { samplerSettingsSchema, specFileSchema } from './spec-file.ts';
import type { GridSpec } from './spec-grid.ts';
import { pipelineFileSchema, stencilFileSchema } from './spec-grid-file.ts';
import { portableFormSchema } from './spec-portable.ts';
import { fillSchema, toleranceSchema } from './workload.ts';

export {
  type SpecFile,
  type SpecFileArgument,
  type SpecFileStep,
  specFileSchema,
} from './spec-file.ts';
export * from './spec-grid.ts';
export * from './spec-grid-file.ts';
export * from './spec-portable.ts';

/** Stored specs outlive versions of tunefarm, so any change that old ones do not fit raises this. */
export const specFormat = 1;

/** Each is far above real use. docs/specs.md lists them. */
export const specLimits = {
  specBytes: 2 ** 20,
  /** With its includes inlined. */
  sourceBytes: 8 * 2 ** 20,
  includeDepth: 64,
  npyBytes: 2 ** 30,
  bufferBytes: 2 ** 33,
  workItems: 2 ** 40,
  repeat: 100_000,
  problems: 100,
} as const;

/** `file:line:column`. */
const at = z.string();

/** A mistake at a place in a user's file. */
export class LocatedError extends InputError {
  override name = 'LocatedError';
  constructor(
    readonly place: string,
    readonly reason: string,
  ) {
    super(`${place}: ${reason}`);
  }
}

const formulaSchema = z.object({ text: z.string(), at });
/** An expression, and where it stands. */
export type Formula = z.infer<typeof formulaSchema>;

const dataFileSchema = z.object({
  path: z.string(),
  hash: hashSchema,
  /** In scalar elements, the padding of 3-vectors included. */
  length: z.number().int(),
  at,
});
export type DataFile = z.infer<typeof dataFileSchema>;

const typed = { name: z.string(), at, type: elementTypeSchema, lanes: z.literal([1, 2, 3, 4, 8, 16]) };
const memory = {
  ...typed,
  role: z.enum(['input', 'output', 'inout', 'scratch']),
  fill: fillSchema.optional(),
  /** Where the fill is a file. */
  file: dataFileSchema.optional(),
  /** When absent, it must match exactly. */
  tolerance: toleranceSchema.optional(),
};

const argumentSchema = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('buffer'), ...memory, size: formulaSchema }),
  z.object({ kind: z.literal('image'), ...memory, size: z.array(formulaSchema), normalized: z.boolean() }),
  z.object({ kind: z.literal('local'), ...typed, size: formulaSchema }),
  z.object({ kind: z.literal('scalar'), ...typed, values: z.array(formulaSchema) }),
  z.object({ kind: z.literal('sampler'), name: z.string(), at, settings: samplerSettingsSchema }),
]);
export type SpecArgument = z.infer<typeof argumentSchema>;
export type SpecMemory = Extract<SpecArgument, { kind: 'buffer' | 'image' }>;

const callSchema = z.object({
  /** Into the spec's sources. */
  source: z.number().int(),
  kernel: z.string(),
  global: z.array(formulaSchema),
  local: z.array(formulaSchema).optional(),
  /** With coalesced tiling: the global size as it was written. */
  domain: z.array(formulaSchema).optional(),
  /** Into the spec's arguments. */
  arguments: z.array(z.number().int()),
});
export type SpecCall = z.infer<typeof callSchema>;

const sequenceSchema = z.object({
  setup: z.array(callSchema),
  steps: z.array(z.object({ repeat: formulaSchema.optional(), calls: z.array(callSchema) })),
});
export type SpecSequence = z.infer<typeof sequenceSchema>;

const specSpaceSchema = z.object({
  /** Each is complete, and the first gives the defaults. */
  problems: z.array(problemSchema).min(1),
  presets: z.record(z.string(), problemSchema),
  /** A formula among the values gives one value, or a list of them. */
  parameters: z.array(
    z.object({
      name: z.string(),
      at,
      values: z.array(z.union([valueSchema, formulaSchema])),
      /** Its values were written like 2.0, and the source must see them so. */
      isReal: z.boolean().optional(),
    }),
  ),
  constraints: z.array(constraintSchema.extend({ at })),
});
/** The part of a spec that defines its spaces. */
export type SpecSpace = z.infer<typeof specSpaceSchema>;

const textOrFormula = z.union([z.string(), formulaSchema]);

/** OpenCL C, unless it is marked as GLSL or has a portable form. */
const sourceSchema = z.object({
  path: z.string(),
  text: z.string(),
  isGlsl: z.boolean().optional(),
  portable: portableFormSchema.optional(),
});
export type SpecSource = z.infer<typeof sourceSchema>;

export const resolvedSpecSchema = specSpaceSchema.extend({
  format: z.literal(specFormat),
  name: z.string(),
  description: z.string(),
  sources: z.array(sourceSchema),
  default: configSchema,
  defines: z.array(
    z.object({
      name: z.string(),
      value: textOrFormula,
      /** A problem value that a portable source has as a knob. No other source sees it. */
      isKnob: z.boolean().optional(),
    }),
  ),
  options: z.array(z.object({ option: textOrFormula, if: formulaSchema.optional() })),
  arguments: z.array(argumentSchema),
  sequence: sequenceSchema,
  reference: z
    .discriminatedUnion('kind', [
      /** The config may be partial. With no sequence of its own, it runs the spec's. */
      z.object({ kind: z.literal('run'), at, config: configSchema, sequence: sequenceSchema.optional() }),
      z.object({ kind: z.literal('files'), files: z.record(z.string(), dataFileSchema) }),
    ])
    .nullable(),
  flops: formulaSchema.nullable(),
});
export type ResolvedSpec = z.infer<typeof resolvedSpecSchema>;

/** A user's own kernel, or a stencil or pipeline for the built-in families to compute. */
export type AnySpec = ResolvedSpec | GridSpec;

export function isGridSpec(spec: AnySpec): spec is GridSpec {
  return 'grid' in spec;
}

/** What all of these sources can be written for. */
export function targetsOfSources(sources: readonly SpecSource[]): Target[] {
  return targets.filter((target) =>
    sources.every(({ portable, isGlsl }) => portable || target === (isGlsl ? 'vulkan' : 'opencl')),
  );
}

/** For editors. */
export function specJsonSchema(): object {
  const forms = z
    .union([specFileSchema, stencilFileSchema, pipelineFileSchema])
    .meta({ title: 'tunefarm spec' });
  return z.toJSONSchema(forms, { io: 'input', target: 'draft-7', reused: 'ref' });
}

export function isMemory(argument: SpecArgument): argument is SpecMemory {
  return argument.kind === 'buffer' || argument.kind === 'image';
}

export function isOutput(argument: SpecArgument): argument is SpecMemory {
  return isMemory(argument) && (argument.role === 'output' || argument.role === 'inout');
}

/** A 3-vector takes the room of a 4-vector. */
export function storedLanes(lanes: number): number {
  return lanes === 3 ? 4 : lanes;
}

export function callsOf({ setup, steps }: SpecSequence): SpecCall[] {
  return [...setup, ...steps.flatMap(({ calls }) => calls)];
}
