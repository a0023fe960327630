import { type BundleRow, latestTunedSweepId, listBundles } from '@tunefarm/db';
import { hashSchema } from '@tunefarm/plan';
import * as z from 'zod';
import { readUploaded, startCheck } from '../bundles/check.ts';
import { viewCoverage } from '../bundles/coverage.ts';
import { measureMissingTrials } from '../bundles/cross-trials.ts';
import { compareBundles, entriesOf } from '../bundles/entries.ts';
import { bundleNameSchema, referenceSchema, versionSchema } from '../bundles/names.ts';
import { listStale, retuneStale } from '../bundles/retune.ts';
import { devicesSchema, selectionSchema } from '../bundles/selection.ts';
import { publishBundle, readPublished } from '../bundles/store.ts';
import { surveySweeps } from '../bundles/survey.ts';
import { memberProcedure, router, viewerProcedure } from './trpc.ts';

function viewBundle({ name, version, summary, sweepIds, createdBy, createdAt }: BundleRow) {
  return { name, version, ...summary, sweepIds, createdBy, createdAt };
}

/** Specs as they are now, uploaded as for a sweep. */
const specsSchema = z
  .object({
    specs: z
      .array(z.object({ entry: z.string(), files: z.record(z.string(), hashSchema) }))
      .max(1000)
      .default([]),
  })
  .prefault({});

// The files come from GET /export/bundles/NAME@VERSION and /export/sweeps/ID,ID: see http/bundles.ts.
export const bundlesRouter = router({
  /** Every version, by name and then newest first. */
  list: viewerProcedure.query(async ({ ctx }) => (await listBundles(ctx.farm.db)).map(viewBundle)),

  get: viewerProcedure.input(referenceSchema).query(async ({ ctx, input }) => {
    const { row, bundle } = await readPublished(ctx.farm, input);
    return { ...viewBundle(row), entries: entriesOf(bundle) };
  }),

  compare: viewerProcedure
    .input(z.object({ name: bundleNameSchema, from: versionSchema, to: versionSchema }))
    .query(async ({ ctx, input: { name, from, to } }) => {
      const read = async (version: number) => (await readPublished(ctx.farm, { name, version })).bundle;
      return compareBundles(await read(from), await read(to));
    }),

  /** What is exported when no sweep is named, or only its kernel. */
  latestSweepId: viewerProcedure
    .input(z.object({ kernel: z.string().optional() }).prefault({}))
    .query(({ ctx, input }) => latestTunedSweepId(ctx.farm.db, input.kernel)),

  coverage: viewerProcedure
    .input(selectionSchema)
    .query(async ({ ctx, input }) => viewCoverage(ctx.farm, await surveySweeps(ctx.farm, input))),

  /** Queues the missing cross-trials, as `publish` does. Returns the sweeps that run them. */
  crossTrials: memberProcedure.input(selectionSchema).mutation(({ ctx: { farm, token }, input }) =>
    farm.inTurn('cross-trials', async () => ({
      sweepIds: await measureMissingTrials(farm, await surveySweeps(farm, input), token.name),
    })),
  ),

  /** While cross-trials are missing, it answers `measuring` and publishes nothing. Asking again does no harm. */
  publish: memberProcedure
    .input(selectionSchema.extend({ name: bundleNameSchema, allowUnverified: z.boolean().default(false) }))
    .mutation(({ ctx, input }) => publishBundle(ctx.farm, input.name, input, ctx.token.name)),

  /** Queues sweeps that run an uploaded bundle's own plans. */
  check: memberProcedure
    .input(z.object({ fileHash: hashSchema, devices: devicesSchema }))
    .mutation(async ({ ctx: { farm, token }, input }) =>
      startCheck(farm, await readUploaded(farm, input.fileHash), input.devices, token.name),
    ),

  stale: viewerProcedure.input(specsSchema).query(({ ctx, input }) => listStale(ctx.farm, input.specs)),

  retune: memberProcedure
    .input(specsSchema)
    .mutation(({ ctx: { farm, token }, input }) =>
      farm.inTurn('retune', () => retuneStale(farm, input.specs, token.name)),
    ),
});
