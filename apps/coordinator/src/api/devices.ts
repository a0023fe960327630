import { findDevice, updateDevice } from '@tunefarm/db';
import { z } from 'zod';
import { describeDevices } from '../devices/status.ts';
import { NotFoundError } from '../errors.ts';
import { byId, memberProcedure, router, viewerProcedure } from './trpc.ts';

export const devicesRouter = router({
  list: viewerProcedure.query(({ ctx }) => describeDevices(ctx.farm)),

  /** `paused` gives its batch back, `draining` finishes it first. A removed device keeps its results. */
  setState: memberProcedure
    .input(byId.extend({ state: z.enum(['active', 'paused', 'draining', 'removed']) }))
    .mutation(async ({ ctx: { farm }, input: { id, state } }) => {
      const device = await findDevice(farm.db, id);
      if (!device || device.state === 'removed') throw new NotFoundError(`There is no device ${id}.`);
      await updateDevice(farm.db, id, { state });
      farm.changes.announce('work');
    }),
});
