import { readFile, readSweepSpec, type SweepRow } from '@tunefarm/db';
import {
  budgetSchema,
  hashSchema,
  InputError,
  problemSchema,
  selectorSchema,
  spaceEditSchema,
} from '@tunefarm/plan';
import { z } from 'zod';
import type { Farm } from '../farm.ts';
import type { KernelRef } from '../planner/kernel.ts';

export const sweepRequestSchema = z.strictObject({
  /** A built-in operation or family, or a spec among uploaded files, which are given by path and hash. */
  kernel: z.union([
    z.string().min(1),
    z.strictObject({ entry: z.string(), files: z.record(z.string(), hashSchema) }),
  ]),
  /** `PRESET`, `K=V,..` or values. With none, the kernel's default. */
  problems: z
    .array(z.union([z.string(), problemSchema]))
    .max(1000)
    .default([]),
  strategy: z.string().default('auto'),
  seed: z
    .number()
    .int()
    .min(0)
    .max(2 ** 32 - 1)
    .default(1),
  budget: budgetSchema.default({}),
  selector: selectorSchema.default({}),
  edits: z.array(spaceEditSchema).default([]),
  timeoutMs: z
    .number()
    .positive()
    .max(24 * 3600_000)
    .nullable()
    .default(null),
  fresh: z.boolean().default(false),
  transfer: z.boolean().default(true),
});
export type SweepRequest = z.infer<typeof sweepRequestSchema>;

export interface RequestedKernel {
  kernel: KernelRef;
  /** The data that a spec's .npy files became. */
  files: Map<string, Uint8Array>;
  warnings: string[];
}

export async function readRequestedKernel(
  farm: Farm,
  requested: SweepRequest['kernel'],
): Promise<RequestedKernel> {
  if (typeof requested === 'string')
    return { kernel: { name: requested, spec: null }, files: new Map(), warnings: [] };
  const uploads = new Map<string, Uint8Array>();
  for (const [path, hash] of Object.entries(requested.files)) {
    const bytes = await readFile(farm.db, hash);
    if (!bytes) throw new InputError(`${path} has not been uploaded. Send it with PUT /files/${hash} first.`);
    uploads.set(path, bytes);
  }
  const { spec, files, warnings } = await farm.planner.run('resolveSpec', requested.entry, uploads);
  return { kernel: { name: spec.name, spec }, files, warnings };
}

export async function kernelOf(farm: Farm, sweep: SweepRow): Promise<KernelRef> {
  return { name: sweep.kernel, spec: await readSweepSpec(farm.db, sweep.id) };
}
