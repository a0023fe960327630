import { listDevices } from '@tunefarm/db';
import { InputError, selectorSchema } from '@tunefarm/plan';
import * as z from 'zod';
import { matchesSelector } from '../devices/selector.ts';
import { isAvailable } from '../devices/status.ts';
import { viewProfile } from '../probes/profile.ts';
import { startProbes, stopProbes } from '../probes/start.ts';
import { chooseModels } from '../sweeps/choose-models.ts';
import { memberProcedure, router, viewerProcedure } from './trpc.ts';

const byModel = z.object({ modelId: z.string().max(200) });

export const probesRouter = router({
  /** Queues the probes on each device model that has a matching device online. */
  start: memberProcedure
    .input(z.strictObject({ selector: selectorSchema.default({}), quick: z.boolean().default(false) }))
    .mutation(async ({ ctx: { farm, token }, input: { selector, quick } }) => {
      const { models, warnings } = await chooseModels(farm, { selector });
      const devices = await listDevices(farm.db);
      if (!devices.some((device) => matchesSelector(device, selector) && isAvailable(farm, device)))
        throw new InputError('There is no device to probe: none that matches is online and takes work.');
      for (const model of models)
        await startProbes(farm, model, { quick, selector, priority: 'normal', createdBy: token.name });
      return { models: models.map(({ id, name, info }) => ({ id, name, info })), warnings };
    }),

  stop: memberProcedure.input(byModel).mutation(({ ctx, input }) => stopProbes(ctx.farm, input.modelId)),

  profile: viewerProcedure.input(byModel).query(({ ctx, input }) => viewProfile(ctx.farm.db, input.modelId)),
});
