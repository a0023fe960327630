import { PrismaPg } from '@prisma/adapter-pg';
import pg from 'pg';
import { type Prisma, PrismaClient } from './generated/prisma/client.ts';
import { migrate } from './migrate.ts';

export type Db = PrismaClient;
/** The database, or a transaction on it. */
export type Queries = Prisma.TransactionClient;

export interface Database {
  db: Db;
  close(): Promise<void>;
}

export const applicationName = 'tunefarm';

/** A pool that outlives its server's restarts. */
export function openPool(url: string, options?: string): pg.Pool {
  const pool = new pg.Pool({
    connectionString: url,
    max: 10,
    connectionTimeoutMillis: 30_000,
    // A new connection is slow to open and has no prepared queries, and would be wanted just when the farm is busiest.
    idleTimeoutMillis: 600_000,
    keepAlive: true,
    application_name: applicationName,
    options,
  });
  // A connection that breaks is dropped and replaced. Unheard, its event would end the process.
  pool.on('error', () => {});
  pool.on('connect', (client) => client.on('error', () => {}));
  return pool;
}

const sessionSettings = [
  // Prisma sends times without a zone, and means UTC.
  'TimeZone=UTC',
  // At the default, which suits spinning disks, Postgres reads all trials to find one large search's.
  'random_page_cost=1.1',
  // Workers would take the cores on which a CPU device is being timed.
  'max_parallel_workers_per_gather=0',
  'work_mem=32MB',
  // A coordinator that is cut off in the middle of a transaction must not keep its locks from the others.
  'idle_in_transaction_session_timeout=120s',
];

const preparedNames = new Map<string, string>();

/** A query that starts with the comment "often" is parsed once on each connection. Its text must never vary. */
function preparedName(sql: string): string {
  if (!/^\s*-- often\n/.test(sql)) return '';
  if (!preparedNames.has(sql)) preparedNames.set(sql, `often${preparedNames.size}`);
  return preparedNames.get(sql)!;
}

/** Connects, and applies the migrations that the database lacks. */
export async function openDatabase(url: string): Promise<Database> {
  const pool = openPool(url, sessionSettings.map((setting) => `-c ${setting}`).join(' '));
  try {
    await migrate(pool);
  } catch (error) {
    await pool.end();
    throw error;
  }
  const db = new PrismaClient({
    adapter: new PrismaPg(pool, { statementNameGenerator: ({ sql }) => preparedName(sql) }),
    transactionOptions: { maxWait: 30_000, timeout: 120_000 },
  });
  return {
    db,
    async close() {
      await db.$disconnect();
      await pool.end();
    },
  };
}

/** Our JSON types are interfaces, which Prisma's recursive type does not accept by structure. */
export function json(value: object): Prisma.InputJsonValue {
  return value as Prisma.InputJsonValue;
}

/** A Prisma row with its JSON and text columns narrowed to what we store in them. */
export type Narrow<Row, Columns> = Omit<Row, keyof Columns> & Columns;
