// The bundle format, for schemas/bundle.schema.json and for bundles that come from outside.

import { type Bundle, bundleFormat, type Formula, type Operator, operators } from '@tunefarm/bundle/writing';
import {
  apis,
  configSchema,
  deviceInfoSchema,
  elementTypeSchema,
  filesOf,
  hashSchema,
  packedPlanSchema,
  packedWorkloadSchema,
  problemSchema,
} from '@tunefarm/plan';
import * as z from 'zod';
import { bundleNameSchema } from './names.ts';
import { plansOf } from './plans.ts';

const operatorsWith = (count: number) =>
  z.enum((Object.keys(operators) as Operator[]).filter((name) => operators[name].length === count));

const formula: z.ZodType<Formula> = z
  .lazy(() =>
    z.union([
      z.number(),
      z.tuple([z.literal('problem'), z.string()]),
      z.tuple([z.literal('device'), z.string()]),
      z.tuple([operatorsWith(1), formula]),
      z.tuple([operatorsWith(2), formula, formula]),
      z.tuple([operatorsWith(3), formula, formula, formula]),
    ]),
  )
  .meta({
    id: 'formula',
    description:
      "A number, a value of the problem, a fact about the device, or an operator with Python's meaning and its operands. " +
      'True is 1. The device\'s "type" is 0 for a CPU, 1 for a GPU and 2 for an accelerator; "tested" is 1 where the config has run on the same GPU.',
  });

const timed = packedPlanSchema.shape;
const [bufferArgument, imageArgument, , , samplerArgument] =
  timed.setup.element.shape.arguments.element.options;
const sizes = z.array(formula).min(1).max(3);

const launch = timed.setup.element
  .extend({
    global: sizes,
    local: sizes.optional(),
    domain: sizes
      .optional()
      .describe('With coalesced tiling: the kernel covers this domain, whatever the global size.'),
    arguments: z.array(
      z.discriminatedUnion('kind', [
        bufferArgument,
        imageArgument,
        samplerArgument,
        z.object({ kind: z.literal('local'), bytes: formula }),
        z.object({
          kind: z.literal('scalar'),
          type: elementTypeSchema,
          values: z
            .array(z.union([formula, z.string()]))
            .min(1)
            .max(16),
          name: z.string().optional().describe('When named, an app may give its own value.'),
        }),
      ]),
    ),
  })
  .meta({ id: 'launch' });

const plan = z
  .object({
    api: timed.api,
    programs: z
      .array(timed.programs.element.extend({ defines: z.record(z.string(), z.union([z.string(), formula])) }))
      .min(1),
    buffers: z.array(timed.buffers.element.extend({ length: formula })),
    images: z.array(timed.images.element.extend({ size: sizes })),
    setup: z.array(launch),
    steps: z.array(z.union([launch, z.object({ repeat: formula, steps: z.array(launch).min(1) })])).min(1),
  })
  .meta({ id: 'plan' });

const recipe = z.object({
  plan,
  requires: z.array(formula).describe('Where the plan is valid: each gives a number other than 0.'),
});
const anySize = recipe.extend({
  free: z.array(z.string()).describe("The problem's values that may differ from those that it was made for."),
});
const time = z.number().positive();

const result = z.object({
  model: z.string().describe("A device model's id."),
  winner: z.number().int().nonnegative().describe('An index into the variants.'),
  timeMs: time.describe('The median. lowMs and highMs are its 95% confidence interval.'),
  lowMs: time,
  highMs: time,
  verified: z.boolean().describe('False where the kernel has no reference.'),
  slowdowns: z
    .array(z.union([time, z.literal('failed'), z.null()]))
    .describe("For each variant, its time over the winner's on this model. Null where it has not run there."),
});

const tunedProblem = z.object({
  problem: problemSchema,
  flops: z.number().nullable(),
  results: z.array(result).min(1),
  variants: z
    .array(recipe.extend({ family: z.string(), config: configSchema, anySize: anySize.optional() }))
    .describe("A variant's own plan is the one that was timed, and is valid for this problem alone."),
  workloads: z
    .partialRecord(z.enum(apis), packedWorkloadSchema)
    .describe('For each API: the inputs, reference and tolerance, for verifying the plans again.'),
});

const operation = z.object({
  name: z.string(),
  defaults: problemSchema.describe('Fills in what a lookup leaves out.'),
  problems: z.array(tunedProblem),
  guarded: anySize
    .extend({ family: z.string() })
    .optional()
    .describe('For sizes that were not tuned. It is made for the defaults.'),
});

const shape = z
  .object({
    format: z.literal(bundleFormat),
    name: bundleNameSchema,
    version: z.number().int().nonnegative().describe('From 1, for each name. 0 where it was not published.'),
    checksum: hashSchema.describe(
      'SHA-256 of all the rest, as UTF-8 JSON with sorted keys and no spaces (RFC 8785).',
    ),
    cutTo: z
      .array(z.string())
      .optional()
      .describe("The selectors, where it holds only some of this version's device models."),
    models: z.array(
      z.object({ id: z.string(), name: z.string(), device: deviceInfoSchema.omit({ extensions: true }) }),
    ),
    operations: z.array(operation),
    sources: z.record(hashSchema, z.string()).describe('By SHA-256. SPIR-V is among them, in base64.'),
  })
  .meta({ title: 'tunefarm bundle' });

function hangsTogether({ models, operations, sources }: z.infer<typeof shape>): boolean {
  return operations
    .flatMap(({ problems }) => problems)
    .every((tuned) => {
      const { results, variants } = tuned;
      return (
        plansOf(tuned)
          .flatMap(filesOf)
          .every((hash) => Object.hasOwn(sources, hash)) &&
        variants.every(({ plan }) => Object.hasOwn(tuned.workloads, plan.api)) &&
        results.every(
          ({ model, winner, slowdowns }) =>
            models.some(({ id }) => id === model) &&
            winner < variants.length &&
            slowdowns.length === variants.length,
        )
      );
    });
}

export const bundleSchema = shape.refine(
  hangsTogether,
  'it refers to a source, a model or a variant that it does not hold',
) satisfies z.ZodType<Bundle>;

/** It allows further fields, as readers do. */
export function bundleJsonSchema(): object {
  return z.toJSONSchema(shape, { io: 'input' });
}
