import type { TRPCError } from '@trpc/server';
import { getHTTPStatusCodeFromError } from '@trpc/server/http';
import type { TokenRole } from '@tunefarm/plan';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { requireRole } from '../api/trpc.ts';
import type { Farm } from '../farm.ts';
import { authenticate } from './session.ts';

/** An `onRequest` hook for a route outside tRPC. It runs before the body is read. */
export function guard(farm: Farm, roles: TokenRole[]) {
  return async (request: FastifyRequest, reply: FastifyReply) => {
    const token = await authenticate(farm, request);
    try {
      requireRole(token, roles);
    } catch (error) {
      const refusal = error as TRPCError;
      return reply.code(getHTTPStatusCodeFromError(refusal)).send({ message: refusal.message });
    }
  };
}

/** A page from another origin must not act with the user's cookie. */
export async function refuseForeignOrigin(request: FastifyRequest, reply: FastifyReply) {
  const { origin, host } = request.headers;
  if (origin === undefined || (URL.canParse(origin) && new URL(origin).host === host)) return;
  return reply.code(403).send({ message: 'Requests from other origins are refused.' });
}
