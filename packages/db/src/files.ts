import type { Queries } from './connection.ts';

const partBytes = 4 << 20;

/** Stores files under their hashes. A file that is there already is left as it is. */
export async function storeFiles(
  db: Queries,
  files: ReadonlyMap<string, string | Uint8Array>,
): Promise<void> {
  for (const [hash, content] of files) {
    const bytes = typeof content === 'string' ? Buffer.from(content) : content;
    // Part 0 goes in last and stands for the whole, so a file that was cut off is never seen.
    for (let part = Math.max(0, Math.ceil(bytes.length / partBytes) - 1); part >= 0; part--) {
      const slice = bytes.subarray(part * partBytes, (part + 1) * partBytes);
      await db.$executeRaw`INSERT INTO "FilePart" VALUES (${hash}, ${part}, ${slice}) ON CONFLICT DO NOTHING`;
    }
  }
}

export async function readFile(db: Queries, hash: string): Promise<Buffer | null> {
  const parts = await db.filePart.findMany({ where: { hash }, orderBy: { part: 'asc' } });
  return parts[0]?.part === 0 ? Buffer.concat(parts.map((part) => part.bytes)) : null;
}

export async function missingFiles(db: Queries, hashes: string[]): Promise<string[]> {
  const found = await db.filePart.findMany({
    where: { hash: { in: hashes }, part: 0 },
    select: { hash: true },
  });
  const stored = new Set(found.map((file) => file.hash));
  return hashes.filter((hash) => !stored.has(hash));
}
