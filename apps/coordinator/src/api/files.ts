import { missingFiles } from '@tunefarm/db';
import { hashSchema } from '@tunefarm/plan';
import * as z from 'zod';
import { memberProcedure, router } from './trpc.ts';

export const filesRouter = router({
  /** Those of these hashes that still have to be sent with PUT /files/HASH. */
  missing: memberProcedure
    .input(z.object({ hashes: z.array(hashSchema).max(10_000) }))
    .mutation(({ ctx, input }) => missingFiles(ctx.farm.db, input.hashes)),
});
