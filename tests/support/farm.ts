// A real coordinator on real Postgres, in the test's own process.
import { createTRPCClient, httpLink } from '@trpc/client';
import { type AppRouter, type CoordinatorOptions, startCoordinator } from '@tunefarm/coordinator';
import { startEmbeddedPostgres } from '@tunefarm/coordinator/postgres';
import { hashBytes } from '@tunefarm/plan/hash';
import pg from 'pg';
import { buildEntry } from './built.ts';
import { copyClusterTo } from './cluster.ts';
import { isTestRun } from './made-once.ts';
import { scratchDirectory } from './processes.ts';

export function apiClient(url: string, token?: string) {
  const headers = token ? { authorization: `Bearer ${token}` } : {};
  return createTRPCClient<AppRouter>({ links: [httpLink({ url: `${url}/trpc`, headers })] });
}

export async function query(databaseUrl: string, sql: string, values?: unknown[]) {
  const client = new pg.Client(databaseUrl).on('error', () => {});
  await client.connect();
  return (await client.query(sql, values).finally(() => client.end())).rows;
}

/** Returns what `sweeps.create` takes as its kernel. The first file is the spec. */
export async function uploadFiles(url: string, token: string, files: Record<string, string | Uint8Array>) {
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/octet-stream' };
  for (const body of Object.values(files))
    await fetch(`${url}/files/${hashBytes(body)}`, { method: 'PUT', headers, body });
  const hashes = Object.entries(files).map(([path, content]) => [path, hashBytes(content)] as const);
  return { entry: hashes[0]![0], files: Object.fromEntries(hashes) };
}

/** One Postgres for a test file. Each farm gets a database of its own, unless it is given one. */
export async function startServices() {
  const directory = scratchDirectory();
  // A benchmark must measure Postgres as users have it.
  if (isTestRun()) await copyClusterTo(directory.path);
  const [postgres, planner] = await Promise.all([
    startEmbeddedPostgres(directory.path),
    buildEntry('planner'),
  ]);
  const running = new Set<() => Promise<void>>();
  let databases = 0;

  async function createDatabase(): Promise<string> {
    const name = `farm${++databases}`;
    await query(postgres.url, `CREATE DATABASE ${name}`);
    return postgres.url.replace(/postgres$/, name);
  }

  async function startFarm(options: Partial<CoordinatorOptions> = {}) {
    const databaseUrl = await (options.databaseUrl ?? createDatabase());
    const coordinator = await startCoordinator({
      host: '127.0.0.1',
      port: 0,
      plannerPath: planner.path,
      ...options,
      databaseUrl,
    });
    running.add(coordinator.stop);
    const { url, publicUrl, routes, localTokens, stop } = coordinator;
    const api = apiClient(url, localTokens.admin);

    const upload = (files: Record<string, string | Uint8Array>) => uploadFiles(url, localTokens.admin, files);
    return { url, publicUrl, routes, databaseUrl, adminToken: localTokens.admin, api, upload, stop };
  }

  async function stopFarms() {
    await Promise.all([...running].map((stop) => stop()));
    running.clear();
  }

  return {
    createDatabase,
    startFarm,
    stopFarms,
    async stop() {
      await stopFarms();
      await postgres.stop();
      planner.remove();
      directory.remove();
    },
  };
}

export type TestFarm = Awaited<ReturnType<Awaited<ReturnType<typeof startServices>>['startFarm']>>;
