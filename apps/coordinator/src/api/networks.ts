import { listNetworks } from '@tunefarm/db';
import { controlNetwork } from '../networks/control.ts';
import { createNetwork, networkRequestSchema } from '../networks/create.ts';
import { summariseNetwork, viewNetwork } from '../networks/views.ts';
import type { SweepAction } from '../sweeps/life-cycle.ts';
import { byId, memberProcedure, router, viewerProcedure } from './trpc.ts';

const control = (action: SweepAction) =>
  memberProcedure.input(byId).mutation(({ ctx, input }) => controlNetwork(ctx.farm, input.id, action));

export const networksRouter = router({
  /** Its budget is for all layers together, on each device model. */
  create: memberProcedure
    .input(networkRequestSchema)
    .mutation(({ ctx, input }) => createNetwork(ctx.farm, input, ctx.token.name)),
  pause: control('pause'),
  resume: control('resume'),
  cancel: control('cancel'),

  /** The newest 100. */
  list: viewerProcedure.query(async ({ ctx }) =>
    (await listNetworks(ctx.farm.db, 100)).map(summariseNetwork),
  ),

  get: viewerProcedure.input(byId).query(({ ctx, input }) => viewNetwork(ctx.farm, input.id)),
});
