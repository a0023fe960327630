import { findDevice, listDeviceTrials, updateDevice } from '@tunefarm/db';
import * as z from 'zod';
import { describeDevices } from '../devices/status.ts';
import { NotFoundError } from '../errors.ts';
import { byId, memberProcedure, router, viewerProcedure } from './trpc.ts';

export const devicesRouter = router({
  list: viewerProcedure.query(({ ctx }) => describeDevices(ctx.farm)),

  /** Newest first. */
  recentTrials: viewerProcedure.input(byId).query(async ({ ctx: { farm }, input: { id } }) => {
    const device = await findDevice(farm.db, id);
    if (!device) throw new NotFoundError(`There is no device ${id}.`);
    return listDeviceTrials(farm.db, device, 12);
  }),

  /** Whether an agent on another machine could reach the farm directly. */
  reach: viewerProcedure.query(({ ctx }) => ({ loopbackOnly: ctx.loopbackOnly })),

  /** `paused` gives its batch back, `draining` finishes it first. A removed device keeps its results. */
  setState: memberProcedure
    .input(byId.extend({ state: z.enum(['active', 'paused', 'draining', 'removed']) }))
    .mutation(async ({ ctx: { farm }, input: { id, state } }) => {
      const device = await findDevice(farm.db, id);
      if (!device || device.state === 'removed') throw new NotFoundError(`There is no device ${id}.`);
      await updateDevice(farm.db, id, { state });
      farm.changes.announceWork(device.modelId);
    }),
});
