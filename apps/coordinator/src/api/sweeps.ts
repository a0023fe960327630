import { listResults, listSweeps, readTrialDetails, setSweepPriority, sweepRevision } from '@tunefarm/db';
import { prioritySchema } from '@tunefarm/plan';
import * as z from 'zod';
import { summariseSweeps } from '../analysis/overview.ts';
import { createSweep } from '../sweeps/create.ts';
import { deleteSweep, pruneSweeps } from '../sweeps/delete.ts';
import { controlSweep, type SweepAction } from '../sweeps/life-cycle.ts';
import { sweepRequestSchema } from '../sweeps/request.ts';
import { requireSearch, requireSweep } from '../sweeps/require.ts';
import { viewTrial } from '../sweeps/trial-view.ts';
import { viewSweep, viewSweeps } from '../sweeps/views.ts';
import { adminProcedure, byId, idSchema, memberProcedure, router, viewerProcedure } from './trpc.ts';

const listSchema = z
  .object({
    states: z.array(z.enum(['running', 'paused', 'done', 'failed', 'cancelled'])).optional(),
    before: idSchema.optional(),
    limit: z.number().int().min(1).max(500).default(50),
  })
  .prefault({});

const control = (action: SweepAction) =>
  memberProcedure.input(byId).mutation(({ ctx, input }) => controlSweep(ctx.farm, input.id, action));

export const sweepsRouter = router({
  create: memberProcedure
    .input(sweepRequestSchema)
    .mutation(async ({ ctx, input }) => ({ id: await createSweep(ctx.farm, input, ctx.token.name) })),
  pause: control('pause'),
  resume: control('resume'),
  cancel: control('cancel'),

  setPriority: memberProcedure
    .input(byId.extend({ priority: prioritySchema }))
    .mutation(async ({ ctx: { farm }, input: { id, priority } }) => {
      await requireSweep(farm, id);
      await setSweepPriority(farm.db, id, priority);
      farm.changes.announceSweep(id);
    }),

  /** Only one that has ended. */
  delete: adminProcedure.input(byId).mutation(({ ctx, input }) => deleteSweep(ctx.farm, input.id)),

  /** Deletes the sweeps that ended at least this long ago. */
  prune: adminProcedure
    .input(z.object({ olderThanMs: z.number().min(0).max(1e13), dryRun: z.boolean().default(false) }))
    .mutation(async ({ ctx, input }) => ({
      deleted: await pruneSweeps(ctx.farm, new Date(Date.now() - input.olderThanMs), input.dryRun),
    })),

  /** Newest first. For the next page, pass the last id as `before`. */
  list: viewerProcedure
    .input(listSchema)
    .query(async ({ ctx, input }) => viewSweeps(ctx.farm, await listSweeps(ctx.farm.db, input))),

  /** Like `list`, with only what is cheap enough to poll. */
  summaries: viewerProcedure
    .input(listSchema)
    .query(async ({ ctx, input }) => summariseSweeps(ctx.farm, await listSweeps(ctx.farm.db, input))),

  get: viewerProcedure.input(byId).query(({ ctx, input }) => viewSweep(ctx.farm, input.id)),

  /** Like `get`, but waits up to 2 s for the sweep to move on from the revision that was last seen. */
  watch: viewerProcedure
    .input(byId.extend({ seen: z.string().optional() }))
    .query(async ({ ctx: { farm }, input: { id, seen } }) => {
      await farm.changes.lookOrWait({ sweepId: id }, 2000, async () =>
        (await sweepRevision(farm.db, id)) === seen ? null : true,
      );
      return { revision: await sweepRevision(farm.db, id), sweep: await viewSweep(farm, id) };
    }),

  /** A search's trials in the order of their results. For the next page, pass the last `order` as `after`. */
  trials: viewerProcedure
    .input(
      z.object({
        searchId: idSchema,
        after: z
          .number()
          .int()
          .min(0)
          .max(2 ** 31 - 1)
          .default(0),
        limit: z.number().int().min(1).max(10_000).default(10_000),
      }),
    )
    .query(async ({ ctx, input: { searchId, ...page } }) => {
      const search = await requireSearch(ctx.farm, searchId);
      const trials = await listResults(ctx.farm.db, searchId, page);
      const failed = trials.filter((trial) => trial.outcome !== 'ok').map((trial) => trial.id);
      const results = new Map(
        (await readTrialDetails(ctx.farm.db, failed)).map((row) => [row.trialId, row.result]),
      );
      return trials.map((trial) => {
        const result = results.get(trial.id);
        return {
          ...viewTrial(search, trial),
          message: result && result.outcome !== 'ok' ? result.message : undefined,
          mismatch: result?.outcome === 'wrong-result' ? result.mismatch : undefined,
          buildLog: result?.outcome === 'compile-error' ? result.buildLog : undefined,
        };
      });
    }),
});
