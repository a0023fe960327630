import { join } from 'node:path';
import { type AgentOptions, connect, runAgent } from '@tunefarm/agent';
import type { Coordinator, CoordinatorOptions } from '@tunefarm/coordinator';
import { startEmbeddedPostgres } from '@tunefarm/coordinator/postgres';
import { messageOf } from '@tunefarm/plan';
import { agentPackageDirectory, dashboardDirectory, plannerPath } from '../installation.ts';
import { note } from '../print/text.ts';
import { openLocalDevices } from './local-devices.ts';

export interface LocalFarm {
  url: string;
  publicUrl: string;
  adminToken: string;
  /** The devices that the local agent has enrolled. */
  deviceNames: string[];
  stop(): Promise<void>;
}

interface Options
  extends Pick<
    CoordinatorOptions,
    'host' | 'port' | 'tls' | 'allowedHosts' | 'trustProxy' | 'logLevel' | 'probeNewModels'
  > {
  directory: string;
  agent: boolean;
  passing: boolean;
}

/** Postgres, the coordinator and an agent, in this process. The caller holds the directory's lock. */
export async function startLocalFarm({ directory, agent, passing, ...serving }: Options): Promise<LocalFarm> {
  const { DATABASE_URL, REDIS_URL } = process.env;
  // All three start side by side: on a first run, each takes about a second.
  const postgres = DATABASE_URL ? Promise.resolve(null) : startEmbeddedPostgres(directory);
  const devices = agent ? openLocalDevices().catch(withoutDevices) : Promise.resolve([]);
  // A failure is met below, but may come while the coordinator's code is still loading.
  postgres.catch(() => {});
  const stopPostgres = async () => (await postgres.catch(() => null))?.stop();
  let coordinator: Coordinator;
  try {
    const { startCoordinator } = await import('@tunefarm/coordinator');
    coordinator = await startCoordinator({
      databaseUrl: postgres.then((embedded) => embedded?.url ?? DATABASE_URL!),
      redisUrl: REDIS_URL || undefined,
      ...serving,
      plannerPath,
      dashboardDirectory,
      agentPackageDirectory,
      onlyNewSweeps: passing,
    });
  } catch (error) {
    await Promise.all([stopPostgres(), ...(await devices).map(({ meter }) => meter.close())]);
    throw error;
  }
  const local = await startLocalAgent(coordinator, directory, await devices);
  return {
    url: coordinator.url,
    publicUrl: coordinator.publicUrl,
    adminToken: coordinator.localTokens.admin,
    deviceNames: local.deviceNames,
    async stop() {
      await local.stop();
      await coordinator.stop();
      await stopPostgres();
    },
  };
}

function withoutDevices(error: unknown): [] {
  note(`The local agent cannot start: ${messageOf(error)}`);
  return [];
}

async function startLocalAgent(
  coordinator: Coordinator,
  directory: string,
  devices: AgentOptions['devices'],
) {
  const stopping = new AbortController();
  let ended: Promise<unknown> = Promise.resolve();
  const deviceNames = await new Promise<string[]>((resolve) => {
    if (devices.length === 0) return resolve([]);
    ended = runAgent({
      connection: connect(coordinator.url, coordinator.localTokens.agent),
      devices,
      labels: {},
      directory: join(directory, 'agent'),
      farmName: 'local',
      signal: stopping.signal,
      log: note,
      onEnrolled: (enrolled) => resolve(enrolled.map(({ name }) => name)),
    })
      .catch((error) => note(`The local agent has stopped: ${messageOf(error)}`))
      .finally(() => resolve([]));
  });
  return {
    deviceNames,
    stop() {
      stopping.abort();
      return ended;
    },
  };
}
