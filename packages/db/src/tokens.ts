import { randomBytes } from 'node:crypto';
import type { TokenRole } from '@tunefarm/plan';
import { hashBytes } from '@tunefarm/plan/hash';
import type { Narrow, Queries } from './connection.ts';
import type { Token } from './generated/prisma/client.ts';

export type TokenKind = 'api' | 'sign-in' | 'session' | 'local';
export type TokenRow = Narrow<Omit<Token, 'hash'>, { role: TokenRole; kind: TokenKind }>;

const omit = { hash: true } as const;

function usable() {
  return { revokedAt: null, OR: [{ expiresAt: null }, { expiresAt: { gt: new Date() } }] };
}

/** The secret is returned this once. It is long and random, so a plain hash protects it. */
export async function createToken(
  db: Queries,
  data: { name: string; role: TokenRole; kind: TokenKind; expiresAt?: Date },
): Promise<TokenRow & { secret: string }> {
  const secret = `tf_${randomBytes(24).toString('hex')}`;
  const token = await db.token.create({ data: { ...data, hash: hashBytes(secret) }, omit });
  return { ...(token as TokenRow), secret };
}

export async function findUsableToken(db: Queries, secret: string): Promise<TokenRow | null> {
  const token = await db.token.findFirst({ where: { hash: hashBytes(secret), ...usable() }, omit });
  if (token && Date.now() - (token.lastUsedAt?.getTime() ?? 0) > 60_000) {
    await db.token.update({ where: { id: token.id }, data: { lastUsedAt: new Date() } });
  }
  return token as TokenRow | null;
}

export async function listUsableTokens(db: Queries): Promise<TokenRow[]> {
  const where = { kind: { not: 'local' }, ...usable() };
  return (await db.token.findMany({ where, orderBy: { id: 'asc' }, omit })) as TokenRow[];
}

/** False when there is no such token, or it was revoked already. */
export async function revokeToken(db: Queries, id: number): Promise<boolean> {
  const { count } = await db.token.updateMany({
    where: { id, revokedAt: null },
    data: { revokedAt: new Date() },
  });
  return count > 0;
}

export async function deleteToken(db: Queries, id: number): Promise<void> {
  await db.token.deleteMany({ where: { id } });
}
