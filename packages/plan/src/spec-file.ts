// A spec as people write it. schemas/spec.schema.json is made from this, descriptions included.
import * as z from 'zod';
import { constraintClasses } from './config.ts';

export const identifier = z
  .string()
  .regex(/^[A-Za-z_]\w*$/, 'expected a name of letters, digits and "_" that does not start with a digit');
const value = z.union([z.number(), z.string(), z.boolean()], 'expected a number, text, true or false');
export const formula = z.union([z.number(), z.string(), z.boolean()], 'expected a number or an expression');
const formulas = z.union([formula, z.array(formula).min(1)], 'expected an expression or a list of them');
const quotedNumber = z.string().regex(/^\s*[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?\s*$/, 'expected a number');
export const number = z.union(
  [z.number(), quotedNumber.transform(Number).pipe(z.number())],
  'expected a number',
);
const flag = z.union(
  [z.boolean(), z.stringbool({ error: 'expected true or false' })],
  'expected true or false',
);
const path = z.string().min(1);
const config = z.record(identifier, value);
const problem = z.record(identifier, value);

const tolerance = z
  .strictObject({ relative: number.optional(), absolute: number.optional() })
  .describe('An element passes when |got - expected| <= absolute + relative * |expected|.');

export const samplerSettingsSchema = z.strictObject({
  normalizedCoordinates: flag.default(false),
  addressing: z
    .enum(['none', 'clamp-to-edge', 'clamp', 'repeat', 'mirrored-repeat'])
    .default('clamp-to-edge'),
  filter: z.enum(['nearest', 'linear']).default('nearest'),
});

const fill = z.union(
  [z.number(), z.string(), z.strictObject({ min: number, max: number, seed: number.optional() })],
  'expected "random", a number, a .npy file or { min, max }',
);

const argument = z.strictObject({
  name: identifier,
  type: z.string().optional().describe('An OpenCL scalar or vector type, such as float, uchar4 or half.'),
  size: formula.optional().describe('Makes it a buffer of this many elements of its type.'),
  value: formulas.optional().describe('Makes it a scalar. A vector takes one value, or one for each lane.'),
  image: formulas
    .optional()
    .describe('Makes it an image: [width, height, depth]. The lanes are its channels.'),
  sampler: samplerSettingsSchema.optional().describe('Makes it a sampler.'),
  local: flag.optional().describe('The buffer is local memory, and size is for one work-group.'),
  fill: fill.optional().describe('"random", a number, a .npy file, or { min, max } for a random range.'),
  output: flag.optional().describe('It is compared with the reference. With a fill, it is in-out.'),
  scratch: flag.optional().describe('Kernels may write it, and it is not compared.'),
  normalized: flag.optional().describe("The kernel reads the image's 8- or 16-bit integers as floats."),
  reinterpret: flag.optional().describe("The kernel's pointer has another element type on purpose."),
  tolerance: tolerance.optional(),
});

const launch = z.strictObject({
  global: formulas.describe('Work-items in all, in 1 to 3 dimensions.'),
  local: formulas
    .optional()
    .describe(
      'Work-items in a group. When absent, the driver or the shader chooses. A portable source needs it.',
    ),
});

const passed = z
  .array(z.union([z.string(), argument], 'expected the name of an argument, or an argument'))
  .describe(
    "The kernel's arguments: names from the spec's list, or arguments written out. Default: the whole list.",
  );

const callKeys = {
  kernel: identifier.optional().describe("The kernel function's name. Only OpenCL C needs it."),
  source: path
    .optional()
    .describe('An OpenCL C, GLSL or portable source, relative to the spec. Its #includes travel with it.'),
  launch: launch.optional(),
};
const call = z.strictObject({ ...callKeys, arguments: passed.optional() });
const step = call.extend({
  repeat: formula.optional().describe('How many times this step runs.'),
  steps: z.array(call).min(1).optional().describe('Launches that repeat together.'),
});
const sequenceKeys = {
  setup: z.array(call).optional().describe('Launches that run once before the steps, and are timed apart.'),
  steps: z
    .array(step)
    .min(1)
    .optional()
    .describe('Several launches in sequence, instead of kernel and launch.'),
};

const constraint = z.union(
  [
    z.string(),
    z.boolean(),
    z.strictObject({
      text: z.string().describe('The expression.'),
      name: z.string().optional().describe('Shown in the pruning funnel.'),
      class: z.enum(constraintClasses).optional().describe('By default it follows from the names used.'),
    }),
  ],
  'expected an expression or { text, name, class }',
);

const option = z.union(
  [z.string(), z.strictObject({ option: z.string(), if: formula })],
  'expected an option, an expression or { option, if }',
);

export const namingKeys = {
  $schema: z.string().optional(),
  name: z
    .union([z.string().min(1).max(100), z.number()])
    .optional()
    .describe("Default: the file's name."),
  description: z.string().optional(),
};

export const specFileSchema = z
  .strictObject({
    ...namingKeys,
    ...callKeys,
    ...sequenceKeys,
    problem: z
      .union([problem, z.array(problem).min(1)], 'expected { name: value } or a list of them')
      .optional()
      .describe(
        'The sizes. A list tunes each in one sweep; later entries take what they omit from the first.',
      ),
    presets: z.record(z.string(), problem).optional().describe('Named problems, for --problem NAME.'),
    parameters: z
      .record(identifier, z.union([value, z.array(value)], 'expected a list of values or an expression'))
      .describe('For each macro to tune, a list of values or an expression such as range(1, 9).'),
    tiling: z
      .enum(['coalesced'])
      .optional()
      .describe(
        'Lets each work-item cover several points of a 1D or 2D launch. Adds the parameters TILE_X and TILE_Y.',
      ),
    constraints: z.array(constraint).optional().describe('Expressions that a config must pass.'),
    default: config
      .optional()
      .describe('The config that is tried first, and that speed-ups are measured from.'),
    defines: z
      .record(
        identifier,
        z.union([formula, z.strictObject({ text: z.string() })], 'expected an expression or { text }'),
      )
      .optional()
      .describe('Further macros: an expression, or { text } for C text.'),
    options: z
      .union([z.string(), z.array(option)], 'expected a list of options')
      .optional()
      .describe('Build options. One that does not start with "-" is an expression that gives options.'),
    arguments: z.array(argument).optional().describe("In the kernel's order."),
    reference: z
      .strictObject({
        config: config.optional().describe('A config that is known to be right.'),
        ...call.shape,
        ...sequenceKeys,
        files: z.record(identifier, path).optional().describe('A .npy file for each output.'),
      })
      .optional()
      .describe('What is right: a config, another kernel, or files. With none, results are unverified.'),
    tolerance: tolerance.optional(),
    flops: formula.optional().describe('Floating-point operations in one run, for GFLOPS.'),
  })
  .meta({ title: 'a kernel' });

export type SpecFile = z.infer<typeof specFileSchema>;
export type SpecFileArgument = z.infer<typeof argument>;
export type SpecFileStep = z.infer<typeof step>;
