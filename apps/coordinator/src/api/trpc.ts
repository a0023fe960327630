import { initTRPC, TRPCError } from '@trpc/server';
import type { TokenRow } from '@tunefarm/db';
import { InputError, type TokenRole } from '@tunefarm/plan';
import * as z from 'zod';
import { NotFoundError } from '../errors.ts';
import type { Farm } from '../farm.ts';

export interface Context {
  farm: Farm;
  token: TokenRow | null;
  loopbackOnly: boolean;
}

const t = initTRPC.context<Context>().create({
  isDev: false,
  errorFormatter({ shape, error }) {
    if (error.cause instanceof z.ZodError) return { ...shape, message: z.prettifyError(error.cause) };
    if (error.code !== 'INTERNAL_SERVER_ERROR') return shape;
    return { ...shape, message: 'The coordinator failed on this request. Its log has the cause.' };
  },
});

export const router = t.router;

/** A row's id. Anything larger than a Postgres integer names no row, and would fail the query. */
export const idSchema = z
  .number()
  .int()
  .min(1)
  .max(2 ** 31 - 1);
export const byId = z.object({ id: idSchema });

/** Who may do what. An agent's token opens the agents' routes, and nothing else. */
export const allowed = {
  viewer: ['admin', 'member', 'viewer'],
  member: ['admin', 'member'],
  admin: ['admin'],
  agent: ['admin', 'agent'],
} satisfies Record<TokenRole, TokenRole[]>;

export function requireRole(token: TokenRow | null, roles: readonly TokenRole[]): TokenRow {
  if (!token)
    throw new TRPCError({
      code: 'UNAUTHORIZED',
      message: 'The token is missing, unknown, expired or revoked.',
    });
  if (roles.includes(token.role)) return token;
  throw new TRPCError({
    code: 'FORBIDDEN',
    message: `This needs a token with the role ${roles.join(' or ')}, and yours has the role ${token.role}.`,
  });
}

/** Postgres stores neither NUL nor half a surrogate pair, and a stray one in a log must not cost a result. */
function storable(input: unknown): unknown {
  if (typeof input === 'string') return input.replace(/\0|\p{Surrogate}/gu, '\uFFFD');
  if (Array.isArray(input)) return input.map(storable);
  if (input === null || typeof input !== 'object') return input;
  return Object.fromEntries(Object.entries(input).map(([key, value]) => [storable(key), storable(value)]));
}

const isOurFault = ({ code, cause }: TRPCError) =>
  code === 'INTERNAL_SERVER_ERROR' && !(cause instanceof InputError);

const baseProcedure = t.procedure.use(async ({ next, getRawInput, type }) => {
  const run = () => next({ getRawInput: async () => storable(await getRawInput()) });
  let result = await run();
  // A query reads in several steps, and a sweep may be deleted between two. Asked again, it finds that gone.
  if (type === 'query' && !result.ok && isOurFault(result.error)) result = await run();
  const cause = result.ok ? undefined : result.error.cause;
  if (!(cause instanceof InputError)) return result;
  throw new TRPCError({
    code: cause instanceof NotFoundError ? 'NOT_FOUND' : 'BAD_REQUEST',
    message: cause.message,
  });
});

function procedureFor(roles: TokenRole[]) {
  return baseProcedure.use(({ ctx, next }) => next({ ctx: { token: requireRole(ctx.token, roles) } }));
}

// There is no public procedure to reach for by mistake.
export const viewerProcedure = procedureFor(allowed.viewer);
export const memberProcedure = procedureFor(allowed.member);
export const adminProcedure = procedureFor(allowed.admin);
export const agentProcedure = procedureFor(allowed.agent);
export const anyRoleProcedure = procedureFor(['admin', 'member', 'viewer', 'agent']);
