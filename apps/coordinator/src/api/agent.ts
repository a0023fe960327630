import { TRPCError } from '@trpc/server';
import type { TokenRow } from '@tunefarm/db';
import {
  deviceInfoSchema,
  InputError,
  labelsSchema,
  protocolVersion,
  sensorsSchema,
  trialResultSchema,
} from '@tunefarm/plan';
import * as z from 'zod';
import { dismissDevice, enrolAgent } from '../devices/enrol.ts';
import { NotFoundError } from '../errors.ts';
import type { Farm } from '../farm.ts';
import { grantLease } from '../leases/grant.ts';
import { finishLease, renewLease, reportTrials } from '../leases/report.ts';
import { agentProcedure, idSchema, router } from './trpc.ts';

type Caller = { farm: Farm; token: TokenRow };

function requireOwner({ token }: Caller, deviceId: number, tokenId: number): void {
  if (tokenId === token.id) return;
  throw new TRPCError({ code: 'FORBIDDEN', message: `Device ${deviceId} was enrolled with another token.` });
}

async function ownDevice(caller: Caller, id: number) {
  const device = await caller.farm.shared.device(id);
  if (!device) throw new NotFoundError(`There is no device ${id}. Enrol again.`);
  requireOwner(caller, id, device.tokenId);
  return device;
}

async function ownLease(caller: Caller, id: number) {
  const lease = await caller.farm.shared.lease(id);
  if (!lease) throw new NotFoundError(`There is no lease ${id}.`);
  requireOwner(caller, lease.deviceId, lease.tokenId);
  return lease;
}

// Ahead of the rest of the input, whose shape may be what changed. Asking for work names it too, as the
// coordinator may have been upgraded since the agent enrolled. The first protocol may go unsaid.
const versionSchema = z.looseObject({ protocol: z.number().default(1) }).transform(({ protocol }) => {
  if (protocol === protocolVersion) return { protocol };
  const remedy =
    protocol < protocolVersion
      ? 'Update the agent: paste the command from "Add a device" or "tunefarm token create --role agent" again'
      : 'Update the coordinator';
  throw new InputError(
    `This agent speaks protocol ${protocol}, and the coordinator ${protocolVersion}. ${remedy}.`,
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
    .input(versionSchema)
    .input(
      z.object({
        deviceId: idSchema,
        sensors: sensorsSchema.default({}),
        /** With a reason, such as heat, the device only says that it is there, and is given nothing. */
        waitReason: z.string().max(1000).nullable().default(null),
        waitMs: z.number().min(0).default(5000),
      }),
    )
    .mutation(async ({ ctx, input }) => {
      const device = await ownDevice(ctx, input.deviceId);
      if (device.state === 'removed') {
        throw new TRPCError({ code: 'FORBIDDEN', message: 'This device was removed from the farm.' });
      }
      const { sensors, waitReason } = input;
      return grantLease(
        ctx.farm,
        device,
        { sensors, waitReason },
        Math.min(input.waitMs, ctx.farm.leaseMs / 3),
      );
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
    .mutation(async ({ ctx, input }) => finishLease(ctx.farm, await ownLease(ctx, input.leaseId), input.end)),

  /** The agent is stopping: its device shows as offline at once. */
  leave: agentProcedure.input(z.object({ deviceId: idSchema })).mutation(async ({ ctx, input }) => {
    await dismissDevice(ctx.farm, (await ownDevice(ctx, input.deviceId)).id);
  }),
});
