import { hashSchema, problemSchema } from '@tunefarm/plan';
import * as z from 'zod';

const name = z.string().trim().min(1).max(200);

export const importRequestSchema = z.strictObject({
  /** Uploaded with PUT /files/HASH. A file's name and its folder's stand in for names that nothing else gives. */
  files: z
    .array(
      z.strictObject({
        name: z.string().min(1).max(4096),
        hash: hashSchema,
        folder: z.string().max(255).optional(),
      }),
    )
    .min(1)
    .max(1000),
  /** These outrank what the files say. */
  kernel: name.optional(),
  device: name.optional(),
  problem: problemSchema.optional(),
  flops: z.number().positive().optional(),
});
export type ImportRequest = z.infer<typeof importRequestSchema>;

export type Upload = ImportRequest['files'][number] & { bytes: Uint8Array };
export type Overrides = Omit<ImportRequest, 'files'>;
