import type { Queries } from './connection.ts';

const partBytes = 4 << 20;

/** Stores files under their hashes. A file that is there already is left as it is. */
export async function storeFiles(
  db: Queries,
  files: ReadonlyMap<string, string | Uint8Array>,
): Promise<void> {
  for (const hash of await missingFiles(db, [...files.keys()])) {
    const content = files.get(hash)!;
    const bytes = typeof content === 'string' ? Buffer.from(content) : content;
    // Part 0 goes in last and stands for the whole, so a file that was cut off is never seen.
    for (let part = Math.max(0, Math.ceil(bytes.length / partBytes) - 1); part >= 0; part--) {
      const slice = bytes.subarray(part * partBytes, (part + 1) * partBytes);
      await db.$executeRaw`
        INSERT INTO "FilePart" VALUES (${hash}, ${part}, ${slice}) ON CONFLICT (hash, part) DO UPDATE SET "usedAt" = now()`;
    }
  }
}

export async function readFile(db: Queries, hash: string): Promise<Buffer | null> {
  const parts = await db.$queryRaw<{ part: number; bytes: Uint8Array }[]>`
    SELECT part, bytes FROM "FilePart" WHERE hash = ${hash} ORDER BY part`;
  return parts[0]?.part === 0 ? Buffer.concat(parts.map((part) => part.bytes)) : null;
}

/** Whoever asks is about to use the others, so they are marked as used, and no clean-up takes them. */
export async function missingFiles(db: Queries, hashes: string[]): Promise<string[]> {
  if (hashes.length === 0) return [];
  const found = await db.$queryRaw<{ hash: string }[]>`
    WITH marked AS (
      UPDATE "FilePart" SET "usedAt" = now()
      WHERE hash = ANY(${hashes}) AND "usedAt" < now() - interval '1 hour' RETURNING hash, part
    )
    SELECT hash FROM marked WHERE part = 0
    UNION SELECT hash FROM "FilePart" WHERE hash = ANY(${hashes}) AND part = 0 AND "usedAt" >= now() - interval '1 hour'`;
  const stored = new Set(found.map((file) => file.hash));
  return hashes.filter((hash) => !stored.has(hash));
}

/** Deletes the files that no row names and nobody has used for a day. Returns the bytes that they held. */
export async function deleteUnusedFiles(db: Queries): Promise<number> {
  const [deleted] = await db.$queryRaw<{ bytes: number }[]>`
    WITH mentions AS (
      SELECT plan::text AS text FROM "TrialDetail"
      UNION ALL SELECT workload::text FROM "Search"
      UNION ALL SELECT concat(spec, settings) FROM "Sweep"
      UNION ALL SELECT "fileHash" FROM "Bundle"
    ), named AS (
      SELECT DISTINCT (regexp_matches(text, '[0-9a-f]{64}', 'g'))[1] AS hash FROM mentions
    ), unused AS (
      SELECT hash FROM "FilePart" GROUP BY hash HAVING max("usedAt") < now() - interval '1 day'
      EXCEPT SELECT hash FROM named
    ), deleted AS (
      DELETE FROM "FilePart" WHERE hash IN (SELECT hash FROM unused) AND "usedAt" < now() - interval '1 day'
      RETURNING octet_length(bytes) AS bytes
    )
    SELECT coalesce(sum(bytes), 0)::float8 AS bytes FROM deleted`;
  return deleted!.bytes;
}
