import * as z from 'zod';
import { apiPairs } from '../analysis/api-pairs.ts';
import { driverUpdates } from '../analysis/driver-updates.ts';
import { winnerMatrix } from '../analysis/matrix.ts';
import { scatter } from '../analysis/scatter.ts';
import { idSchema, router, viewerProcedure } from './trpc.ts';

const sideSchema = z.object({ searchId: idSchema, family: z.string() });

export const compareRouter = router({
  scatter: viewerProcedure
    .input(z.object({ a: sideSchema, b: sideSchema }))
    .query(({ ctx, input }) => scatter(ctx.farm, input)),

  /** For the kernel and problem of this search, on every device model that has a winner for them. */
  matrix: viewerProcedure
    .input(z.object({ searchId: idSchema }))
    .query(({ ctx, input }) => winnerMatrix(ctx.farm, input.searchId)),

  /** The winners of OpenCL and of Vulkan, on each GPU that has both for the kernel and problem of this search. */
  apis: viewerProcedure
    .input(z.object({ searchId: idSchema }))
    .query(({ ctx, input }) => apiPairs(ctx.farm, input.searchId)),

  driverUpdates: viewerProcedure.query(({ ctx }) => driverUpdates(ctx.farm)),
});
