import { readFile, readSweepSpec, type SearchRow, type SweepRow } from '@tunefarm/db';
import {
  budgetSchema,
  configSchema,
  hashSchema,
  InputError,
  limitsSchema,
  objectives,
  prioritySchema,
  problemSchema,
  type SweepSettings,
  selectorSchema,
  spaceEditSchema,
} from '@tunefarm/plan';
import * as z from 'zod';
import { idSchema } from '../api/trpc.ts';
import type { Farm } from '../farm.ts';
import type { KernelRef } from '../planner/kernel.ts';
import type { SpaceRequest } from '../planner/spaces.ts';
import { requireSweep } from './require.ts';

export const sweepRequestSchema = z.strictObject({
  /** A built-in operation or family; a spec among uploaded files, by path and hash; or another sweep's. */
  kernel: z.union([
    z.string().min(1),
    z.strictObject({ entry: z.string(), files: z.record(z.string(), hashSchema) }),
    z.strictObject({ sweep: idSchema }),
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
  configs: z
    .array(
      z.strictObject({
        family: z.string().optional(),
        preset: z.string().optional(),
        config: configSchema.default({}),
      }),
    )
    .min(1)
    .max(1000)
    .nullable()
    .default(null),
  families: z.array(z.string()).min(1).max(100).optional(),
  limits: limitsSchema.optional(),
  objective: z.enum(objectives).optional(),
  priority: prioritySchema.default('normal'),
  timeoutMs: z
    .number()
    .positive()
    .max(24 * 3600_000)
    .nullable()
    .default(null),
  fresh: z.boolean().default(false),
  transfer: z.boolean().default(true),
  /** False switches the hardware-aware rules off. */
  pruning: z.boolean().default(true),
});
type PublicRequest = z.infer<typeof sweepRequestSchema>;

/** The farm's own sweeps may also have a purpose, fewer APIs than their kernel, and a file of plans for a kernel. */
export interface SweepRequest extends Omit<PublicRequest, 'kernel'>, Pick<SweepSettings, 'purpose' | 'apis'> {
  kernel: PublicRequest['kernel'] | { name: string; plansHash: string };
}

export interface RequestedKernel {
  kernel: KernelRef;
  /** The data that a spec's .npy files became. */
  files: Map<string, Uint8Array>;
  warnings: string[];
  /** The sweep that it comes from, whose problems and edits hold unless others are given. */
  base?: SweepRow;
}

export async function readRequestedKernel(
  farm: Farm,
  requested: SweepRequest['kernel'],
): Promise<RequestedKernel> {
  if (typeof requested === 'string')
    return { kernel: { name: requested, spec: null }, files: new Map(), warnings: [] };
  if ('plansHash' in requested)
    return {
      kernel: await givenKernel(farm, requested.name, requested.plansHash),
      files: new Map(),
      warnings: [],
    };
  if ('sweep' in requested) {
    const base = await requireSweep(farm, requested.sweep);
    return { kernel: await kernelOf(farm, base), files: new Map(), warnings: [], base };
  }
  const uploads = new Map<string, Uint8Array>();
  for (const [path, hash] of Object.entries(requested.files)) {
    const bytes = await readFile(farm.db, hash);
    if (!bytes) throw new InputError(`${path} has not been uploaded. Send it with PUT /files/${hash} first.`);
    uploads.set(path, bytes);
  }
  const { spec, files, warnings } = await farm.planner.run('resolveSpec', requested.entry, uploads);
  return { kernel: { name: spec.name, spec }, files, warnings };
}

async function givenKernel(farm: Farm, name: string, hash: string): Promise<KernelRef> {
  return { name, spec: null, given: { hash, plans: JSON.parse(String(await readFile(farm.db, hash))) } };
}

export async function kernelOf(farm: Farm, sweep: SweepRow): Promise<KernelRef> {
  if (sweep.settings.imported) {
    throw new InputError(
      `Sweep ${sweep.id} was imported, so it has no kernel to run. Tune a spec named "${sweep.operation}", which starts from its trials.`,
    );
  }
  if (sweep.settings.plansHash) return givenKernel(farm, sweep.kernel, sweep.settings.plansHash);
  return {
    name: sweep.kernel,
    spec: await readSweepSpec(farm.db, sweep.id),
    families: sweep.settings.families,
  };
}

/** All that decides a search's spaces. */
export async function spaceRequestOf(
  farm: Farm,
  { sweep, problem, model, profile }: SearchRow,
): Promise<SpaceRequest> {
  const { edits, limits } = sweep.settings;
  const kernel = await kernelOf(farm, sweep);
  return { kernel, problem, device: model.info, edits, limits, profile: profile ?? undefined };
}
