// Specs of stencils and pipelines, as people write them.
import * as z from 'zod';
import { formula, identifier, namingKeys, number } from './spec-file.ts';
import { borders } from './spec-grid.ts';

const weight = z.union([z.number(), z.string()], 'expected a number, or arithmetic such as 1/5');
const tap = z.strictObject({
  offset: z.union([number, z.array(number)], 'expected [dx, dy, dz], as far as the grid has them'),
  weight,
});
const row = z.array(z.union([weight, z.array(weight)], 'expected a weight or a list of them'));
const taps = z
  .array(z.union([weight, tap, row], 'expected a weight, a list of them, or { offset, weight }'))
  .min(1)
  .describe(
    'A row, rows or planes of weights round the centre; or a list of { offset: [dx, dy, dz], weight }.',
  );
export type WrittenTaps = z.infer<typeof taps>;

function problemKeys<Shape extends z.ZodRawShape>(shape: Shape) {
  const problem = z.strictObject(shape).partial();
  return {
    problem: z
      .union([problem, z.array(problem).min(1)], 'expected { name: value } or a list of them')
      .optional()
      .describe(
        'The sizes. A list tunes each in one sweep; later entries take what they omit from the first.',
      ),
    presets: z.record(z.string(), problem).optional().describe('Named problems, for --problem NAME.'),
  };
}

export const stencilFileSchema = z
  .strictObject({
    ...namingKeys,
    taps,
    rhs: weight.optional().describe('The weight of a second input, "rhs", which every step adds.'),
    constant: weight.optional().describe('Every step adds it.'),
    ...problemKeys({
      width: formula,
      height: formula,
      depth: formula,
      steps: formula,
      border: z.enum(borders),
    }),
  })
  .meta({ title: 'a stencil' });
export type StencilFile = z.infer<typeof stencilFileSchema>;

const names = z.union([identifier, z.array(identifier).min(1)], 'expected a name or a list of them');
const stage = z.union(
  [z.string(), z.strictObject({ input: identifier, taps })],
  'expected an expression or { input, taps }',
);

export const pipelineFileSchema = z
  .strictObject({
    ...namingKeys,
    inputs: names.describe('The images that the caller gives.'),
    range: z
      .array(number)
      .optional()
      .describe('[min, max) of the random inputs that verify variants. Default: [0, 1].'),
    stages: z
      .record(identifier, stage)
      .describe('For each grid, { input, taps } or an expression. A neighbour is name[dx, dy].'),
    outputs: names.optional().describe('Default: the stages that no other reads.'),
    groupings: z
      .array(z.array(names).min(1))
      .optional()
      .describe(
        'Ways to fuse: each is a list of kernels, and each kernel a list of stages. Default: enumerated.',
      ),
    ...problemKeys({ width: formula, height: formula, border: z.enum(borders).exclude(['fixed']) }),
  })
  .meta({ title: 'a pipeline' });
export type PipelineFile = z.infer<typeof pipelineFileSchema>;
