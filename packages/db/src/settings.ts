import { randomBytes } from 'node:crypto';
import type { Queries } from './connection.ts';

/** Keeps the queues of farms apart when they share one Redis. */
export async function farmId(db: Queries): Promise<string> {
  const data = [{ name: 'farm-id', value: randomBytes(6).toString('hex') }];
  await db.setting.createMany({ data, skipDuplicates: true });
  return (await db.setting.findUniqueOrThrow({ where: { name: 'farm-id' } })).value;
}
