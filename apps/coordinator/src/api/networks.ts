import { listNetworks } from '@tunefarm/db';
import { createNetwork, networkRequestSchema } from '../networks/create.ts';
import { summariseNetwork, viewNetwork } from '../networks/views.ts';
import { byId, memberProcedure, router, viewerProcedure } from './trpc.ts';

export const networksRouter = router({
  /** Its budget is for all layers together, on each device model. Its sweeps are paused and cancelled like any. */
  create: memberProcedure
    .input(networkRequestSchema)
    .mutation(({ ctx, input }) => createNetwork(ctx.farm, input, ctx.token.name)),

  /** The newest 100. */
  list: viewerProcedure.query(async ({ ctx }) =>
    (await listNetworks(ctx.farm.db, 100)).map(summariseNetwork),
  ),

  get: viewerProcedure.input(byId).query(({ ctx, input }) => viewNetwork(ctx.farm, input.id)),
});
