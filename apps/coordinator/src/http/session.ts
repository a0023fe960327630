import { createToken, revokeToken, type TokenRow } from '@tunefarm/db';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import * as z from 'zod';
import type { Farm } from '../farm.ts';

const sessionDays = 30;
const bodyLimit = 4096;

/** For each address. */
const signInLimits = {
  bodyLimit,
  config: {
    rateLimit: {
      max: 20,
      timeWindow: 60_000,
      errorResponseBuilder: (_request: FastifyRequest, { after }: { after: string }) =>
        Object.assign(new Error(`Too many attempts to sign in. Try again in ${after}.`), { statusCode: 429 }),
    },
  },
};

// Browsers share cookies between the ports of one host, and two farms may run there.
const cookieName = (request: FastifyRequest) => `tunefarm-${request.port || 'session'}`;

/** The token in the Authorization header, else the session in the cookie. */
export async function authenticate(farm: Farm, request: FastifyRequest): Promise<TokenRow | null> {
  const bearer = /^Bearer (\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
  const secret = bearer ?? request.cookies[cookieName(request)];
  const token = secret ? await farm.shared.token(secret) : null;
  return token?.kind === 'sign-in' ? null : token;
}

export function addSessionRoutes(app: FastifyInstance, farm: Farm): void {
  const { db } = farm;
  /** Trades a sign-in link's secret for a session. A person's API token serves as its own session. */
  app.post('/auth/sign-in', signInLimits, async (request, reply) => {
    const secret = z.object({ token: z.string() }).safeParse(request.body).data?.token.trim();
    const token = secret ? await farm.shared.token(secret) : null;
    if (
      !secret ||
      !token ||
      token.role === 'agent' ||
      (token.kind === 'sign-in' && !(await revokeToken(db, token.id)))
    ) {
      farm.log.info({ address: request.ip }, 'sign-in refused');
      const message =
        'This link or token is used up, expired or unknown. "tunefarm token sign-in" makes a new link.';
      return reply.code(401).send({ message });
    }
    const { name, role } = token;
    const expiresAt = new Date(Date.now() + sessionDays * 24 * 3600_000);
    const session =
      token.kind === 'sign-in'
        ? (await createToken(db, { name, role, kind: 'session', expiresAt })).secret
        : secret;
    const cookie = {
      path: '/',
      httpOnly: true,
      sameSite: 'lax',
      secure: 'auto',
      expires: expiresAt,
    } as const;
    return reply.setCookie(cookieName(request), session, cookie).send({ name, role });
  });

  /** Being signed out is no error here, so that a first visit leaves none in the browser's console. */
  app.get('/auth/sign-in', async (request, reply) => {
    const token = await authenticate(farm, request);
    const user =
      token && token.role !== 'agent' ? { id: token.id, name: token.name, role: token.role } : null;
    return reply.header('cache-control', 'no-store').send({ user });
  });

  app.post('/auth/sign-out', { bodyLimit }, async (request, reply) => {
    const token = await authenticate(farm, request);
    if (!token) return reply.code(401).send({ message: 'You are not signed in.' });
    if (token.kind === 'session') await revokeToken(db, token.id);
    return reply.clearCookie(cookieName(request), { path: '/' }).send({});
  });
}
