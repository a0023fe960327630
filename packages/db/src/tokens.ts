import { randomBytes } from 'node:crypto';
import type { TokenRole } from '@tunefarm/plan';
import { hashBytes } from '@tunefarm/plan/hash';
import type { Db, Narrow, Queries } from './connection.ts';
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

/** For each secret, its token; null where it is unknown, expired or revoked. */
export async function findUsableTokens(db: Db, secrets: string[]): Promise<(TokenRow | null)[]> {
  const hashes = secrets.map(hashBytes);
  const now = new Date();
  const markedSince = new Date(now.getTime() - 60_000);
  // The mark of its use waits neither for the disk nor for another's lock, as every request waits for this.
  const found = await db.$queryRaw<(TokenRow & { hash: string })[]>`-- often
    WITH usable AS (
      SELECT * FROM "Token"
      WHERE hash = ANY(${hashes}) AND "revokedAt" IS NULL AND ("expiresAt" IS NULL OR "expiresAt" > ${now})
    ), marked AS (
      UPDATE "Token" SET "lastUsedAt" = ${now} FROM set_config('synchronous_commit', 'off', true)
      WHERE id = ANY(ARRAY(
        SELECT id FROM "Token"
        WHERE id = ANY(ARRAY(SELECT id FROM usable WHERE "lastUsedAt" IS NULL OR "lastUsedAt" < ${markedSince}))
        FOR NO KEY UPDATE SKIP LOCKED))
    )
    SELECT * FROM usable`;
  const byHash = new Map(found.map(({ hash, ...token }) => [hash, token]));
  return hashes.map((hash) => byHash.get(hash) ?? null);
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
