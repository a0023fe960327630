import { TRPCError } from '@trpc/server';
import { getHTTPStatusCodeFromError } from '@trpc/server/http';
import type { TokenRow } from '@tunefarm/db';
import type { TokenRole } from '@tunefarm/plan';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { requireRole } from '../api/trpc.ts';
import type { Farm } from '../farm.ts';
import { refuse } from './refuse.ts';
import { authenticate } from './session.ts';

declare module 'fastify' {
  interface FastifyRequest {
    /** Set by the route's guard. */
    token: TokenRow | null;
  }
}

/** An `onRequest` hook, so that a stranger is turned away before the body is read. */
export function guard(farm: Farm, roles: readonly TokenRole[]) {
  return async (request: FastifyRequest, reply: FastifyReply) => {
    try {
      request.token = requireRole(await authenticate(farm, request), roles);
    } catch (error) {
      if (!(error instanceof TRPCError)) throw error;
      return refuse(reply, getHTTPStatusCodeFromError(error), error.message);
    }
  };
}
