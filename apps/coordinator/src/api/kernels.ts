import { operations } from '@tunefarm/kernels';
import { strategies } from '@tunefarm/search';
import { inspectKernel, previewSchema, previewSweep } from '../analysis/preview.ts';
import { memberProcedure, router, viewerProcedure } from './trpc.ts';

export const kernelsRouter = router({
  list: viewerProcedure.query(() => ({
    operations: operations.map(({ name, families }) => ({
      name,
      families: families.map((each) => each.name),
    })),
    strategies: [...strategies].map(([name, { description }]) => ({ name, description })),
  })),

  inspect: memberProcedure
    .input(previewSchema.pick({ kernel: true }))
    .query(({ ctx, input }) => inspectKernel(ctx.farm, input.kernel)),

  preview: memberProcedure.input(previewSchema).query(({ ctx, input }) => previewSweep(ctx.farm, input)),
});
