import { createToken, type Db, listDevicesOfToken, listUsableTokens, revokeToken } from '@tunefarm/db';
import { roles } from '@tunefarm/plan';
import * as z from 'zod';
import { dismissDevice } from '../devices/enrol.ts';
import { NotFoundError } from '../errors.ts';
import { adminProcedure, anyRoleProcedure, byId, router } from './trpc.ts';

const signInLinkMs = 24 * 3600_000;

/** The secret is in the fragment, which browsers send to no server and no log. */
async function createSignInPath(db: Db, role: 'admin' | 'member' | 'viewer', name: string): Promise<string> {
  const expiresAt = new Date(Date.now() + signInLinkMs);
  const { secret } = await createToken(db, { name, role, kind: 'sign-in', expiresAt });
  return `/sign-in/#${secret}`;
}

const nameSchema = z.string().trim().min(1).max(100);

export const tokensRouter = router({
  me: anyRoleProcedure.query(({ ctx: { token } }) => ({ id: token.id, name: token.name, role: token.role })),

  list: adminProcedure.query(({ ctx }) => listUsableTokens(ctx.farm.db)),

  create: adminProcedure
    .input(z.object({ name: nameSchema, role: z.enum(roles) }))
    .mutation(({ ctx, input }) => createToken(ctx.farm.db, { ...input, kind: 'api' })),

  /** A link that works once, within a day. */
  signIn: adminProcedure
    .input(
      z.object({
        name: nameSchema.default('admin'),
        role: z.enum(['admin', 'member', 'viewer']).default('admin'),
      }),
    )
    .mutation(async ({ ctx, input }) => ({
      path: await createSignInPath(ctx.farm.db, input.role, input.name),
    })),

  revoke: adminProcedure.input(byId).mutation(async ({ ctx, input: { id } }) => {
    if (!(await revokeToken(ctx.farm.db, id)))
      throw new NotFoundError(`There is no token ${id}, or it is revoked already.`);
    ctx.farm.log.info({ tokenId: id, by: ctx.token.name }, 'token revoked');
    for (const deviceId of await listDevicesOfToken(ctx.farm.db, id)) await dismissDevice(ctx.farm, deviceId);
  }),
});
