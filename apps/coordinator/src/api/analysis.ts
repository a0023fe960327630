import {
  aggregateFailures,
  aggregateFamilies,
  aggregatePredictions,
  aggregateSpeeds,
  countTrials,
  listRecords,
  listTradeOffs,
  listTrialPage,
  sampleTrials,
} from '@tunefarm/db';
import { outcomes } from '@tunefarm/plan';
import * as z from 'zod';
import { trialAdvice } from '../analysis/advice.ts';
import { makeAxis } from '../analysis/axes.ts';
import { heatmap, prunedCells } from '../analysis/heatmap.ts';
import { importance } from '../analysis/importance.ts';
import { trialDetail } from '../analysis/trial-detail.ts';
import { axisSchema, openView, viewSchema } from '../analysis/view.ts';
import { requireSearch } from '../sweeps/require.ts';
import { viewTrial } from '../sweeps/trial-view.ts';
import { byId, idSchema, router, viewerProcedure } from './trpc.ts';

const viewProcedure = viewerProcedure
  .input(viewSchema)
  .use(async ({ ctx, input, next }) => next({ ctx: { view: await openView(ctx.farm, input) } }));

const axesSchema = z.object({ x: axisSchema, y: axisSchema });

const pageSchema = z.object({
  outcome: z.enum(outcomes).optional(),
  sort: z.union([z.enum(['order', 'time', 'outcome']), z.object({ parameter: z.string() })]).default('time'),
  descending: z.boolean().default(false),
  offset: z.int32().min(0).default(0),
  limit: z.int().min(1).max(10_000).default(25),
});

/** What the charts of a sweep show. Postgres aggregates, so no answer grows with the number of trials. */
export const analysisRouter = router({
  heatmap: viewProcedure.input(axesSchema).query(({ ctx, input }) => heatmap(ctx.farm, ctx.view, input)),

  /** Apart from `heatmap`, because it never changes. */
  prunedCells: viewProcedure
    .input(axesSchema)
    .query(({ ctx, input }) => prunedCells(ctx.farm, ctx.view, input)),

  importance: viewProcedure.query(({ ctx }) => importance(ctx.farm, ctx.view)),

  histogram: viewProcedure
    .input(z.object({ bins: z.int().min(1).max(200).default(30) }))
    .query(({ ctx, input }) => aggregateSpeeds(ctx.farm.db, ctx.view, input.bins)),

  bestSoFar: viewProcedure.query(({ ctx }) => listRecords(ctx.farm.db, ctx.view)),

  sample: viewProcedure.query(({ ctx }) => sampleTrials(ctx.farm.db, ctx.view, { fastest: 30, others: 300 })),

  failures: viewProcedure.query(({ ctx }) => aggregateFailures(ctx.farm.db, ctx.view, 20)),

  families: viewerProcedure
    .input(z.object({ searchId: idSchema }))
    .query(async ({ ctx: { farm }, input }) => {
      const search = await requireSearch(farm, input.searchId);
      return aggregateFamilies(farm.db, search.id);
    }),

  tradeOffs: viewerProcedure
    .input(z.object({ searchId: idSchema }))
    .query(async ({ ctx: { farm }, input }) => {
      return listTradeOffs(farm.db, (await requireSearch(farm, input.searchId)).id);
    }),

  predictions: viewProcedure.query(({ ctx }) => aggregatePredictions(ctx.farm.db, ctx.view)),

  trials: viewProcedure.input(pageSchema).query(async ({ ctx: { farm, view }, input }) => {
    const slice = { ...view, outcome: input.outcome };
    const sort =
      typeof input.sort === 'string' ? input.sort : makeAxis(view.parameters, [input.sort.parameter]);
    const [total, trials] = await Promise.all([
      countTrials(farm.db, slice),
      listTrialPage(farm.db, slice, { ...input, sort }),
    ]);
    return { total, trials: trials.map((trial) => viewTrial(view.search, trial)) };
  }),

  trial: viewerProcedure.input(byId).query(({ ctx, input }) => trialDetail(ctx.farm, input.id)),

  /** Apart from `trial`, because it waits for the planner. */
  advice: viewerProcedure
    .input(byId.extend({ gpu: z.string().max(100).optional() }))
    .query(({ ctx, input }) => trialAdvice(ctx.farm, input.id, input.gpu)),
});
