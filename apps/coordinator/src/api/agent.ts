import { TRPCError } from '@trpc/server';
import { findBatch, findDevice, listLeasedBatches, type TokenRow, updateDevice } from '@tunefarm/db';
import {
  deviceInfoSchema,
  InputError,
  labelsSchema,
  protocolVersion,
  sensorsSchema,
  trialResultSchema,
} from '@tunefarm/plan';
import { z } from 'zod';
import { enrolAgent } from '../devices/enrol.ts';
import { NotFoundError } from '../errors.ts';
import type { Farm } from '../farm.ts';
import { endLease } from '../leases/end.ts';
import { grantLease } from '../leases/grant.ts';
import { finishLease, renewLease, reportTrials } from '../leases/report.ts';
import { agentProcedure, idSchema, router } from './trpc.ts';

type Caller = { farm: Farm; token: TokenRow };

async function ownDevice({ farm, token }: Caller, id: number) {
  const device = await findDevice(farm.db, id);
  if (!device) throw new NotFoundError(`There is no device ${id}. Enrol again.`);
  if (device.tokenId !== token.id) {
    throw new TRPCError({ code: 'FORBIDDEN', message: `Device ${id} was enrolled with another token.` });
  }
  return device;
}

async function ownLease(caller: Caller, id: number) {
  const batch = await findBatch(caller.farm.db, id);
  if (!batch || batch.jobId === null) throw new NotFoundError(`There is no lease ${id}.`);
  return { batch, device: await ownDevice(caller, batch.deviceId!) };
}

// Ahead of the rest of the input, whose shape may be what changed.
const versionSchema = z.looseObject({ protocol: z.number() }).transform(({ protocol }) => {
  if (protocol === protocolVersion) return { protocol };
  const older = protocol < protocolVersion ? 'agent' : 'coordinator';
  throw new InputError(
    `This agent speaks protocol ${protocol}, and the coordinator ${protocolVersion}. Update the ${older}.`,
  );
});

export const agentRouter = router({
  enrol: agentProcedure
    .input(versionSchema)
    .input(
      z.object({
        secret: z.string().min(16).max(200),
        host: z.string().max(200),
        labels: labelsSchema,
        devices: z.array(deviceInfoSchema).max(64),
      }),
    )
    .mutation(async ({ ctx, input }) => {
      const devices = await enrolAgent(ctx.farm, ctx.token.id, input);
      return devices.map(({ id, model }) => ({ id, name: model.name }));
    }),

  /** A long poll: null means "ask again". */
  lease: agentProcedure
    .input(
      z.object({
        deviceId: idSchema,
        sensors: sensorsSchema.default({}),
        waitMs: z.number().min(0).default(5000),
      }),
    )
    .mutation(async ({ ctx, input }) => {
      const device = await ownDevice(ctx, input.deviceId);
      if (device.state === 'removed') {
        throw new TRPCError({ code: 'FORBIDDEN', message: 'This device was removed from the farm.' });
      }
      return grantLease(ctx.farm, device, input.sensors, Math.min(input.waitMs, ctx.farm.leaseMs / 3));
    }),

  renew: agentProcedure
    .input(
      z.object({ leaseId: idSchema, sensors: sensorsSchema, waitReason: z.string().max(1000).nullable() }),
    )
    .mutation(async ({ ctx, input: { leaseId, ...status } }) =>
      renewLease(ctx.farm, await ownLease(ctx, leaseId), status),
    ),

  report: agentProcedure
    .input(
      z.object({
        leaseId: idSchema,
        trials: z.array(z.object({ trialId: idSchema, result: trialResultSchema })).max(1000),
      }),
    )
    .mutation(async ({ ctx, input }) =>
      reportTrials(ctx.farm, await ownLease(ctx, input.leaseId), input.trials),
    ),

  finish: agentProcedure
    .input(
      z.object({
        leaseId: idSchema,
        end: z.discriminatedUnion('kind', [
          z.object({ kind: z.literal('returned') }),
          z.object({ kind: z.literal('lost') }),
          z.object({ kind: z.literal('finals'), results: z.array(trialResultSchema) }),
          z.object({ kind: z.literal('workload-failed'), message: z.string() }),
        ]),
      }),
    )
    .mutation(async ({ ctx, input }) =>
      finishLease(ctx.farm, (await ownLease(ctx, input.leaseId)).batch, input.end),
    ),

  /** The agent is stopping: its device shows as offline at once. */
  leave: agentProcedure.input(z.object({ deviceId: idSchema })).mutation(async ({ ctx, input }) => {
    const { id } = await ownDevice(ctx, input.deviceId);
    await ctx.farm.inTurn(`device-${id}`, async () => {
      for (const batch of await listLeasedBatches(ctx.farm.db, id))
        await endLease(ctx.farm, batch, 'returned');
      await updateDevice(ctx.farm.db, id, { lastSeenAt: null, waitReason: null });
    });
  }),
});
