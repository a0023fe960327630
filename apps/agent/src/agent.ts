import { setMaxListeners } from 'node:events';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { type DeviceInfo, type Labels, protocolVersion } from '@tunefarm/plan';
import { type Connection, RefusedError } from './connection.ts';
import { createFileCache } from './file-cache.ts';
import { claimIdentity } from './identity.ts';
import type { Meter } from './measure/types.ts';
import { createRetry } from './retry.ts';
import { readSensors } from './sensors.ts';
import { type Link, workLease } from './work-lease.ts';

/** How long a stopping agent goes on trying to deliver its last results. */
const farewellMs = 5000;

export interface AgentOptions {
  connection: Connection;
  /** The agent closes the meters when it ends. */
  devices: { info: DeviceInfo; meter: Meter }[];
  labels: Labels;
  /** Holds the agent's identity and its cache of files. */
  directory: string;
  /** Names the farm for the agent's identity, where its address changes from one start to the next. */
  farmName?: string;
  signal: AbortSignal;
  log(message: string): void;
  onEnrolled?(devices: { id: number; name: string }[]): void;
}

/** Enrols the devices and serves them until `signal` aborts, or until the coordinator refuses them all. */
export async function runAgent(options: AgentOptions): Promise<void> {
  const { connection, devices, labels, directory, signal: stopping, log } = options;
  const givingUp = new AbortController();
  stopping.addEventListener('abort', () => setTimeout(() => givingUp.abort(), farewellMs).unref());
  setMaxListeners(0, stopping, givingUp.signal);
  const retry = createRetry(log);
  const readFile = createFileCache(join(directory, 'files'), (hash) =>
    retry(
      stopping,
      async () => new Uint8Array(await (await connection.request(`/files/${hash}`)).arrayBuffer()),
    ),
  );
  const link: Link = { connection, retry, readFile, log, stopping, givingUp: givingUp.signal };

  const identity = claimIdentity(directory, options.farmName ?? connection.url);
  try {
    if (identity.slot > 1)
      log('Another agent is running here. If both use one device, they spoil each other’s times.');
    const facts = { protocol: protocolVersion, secret: identity.secret, host: hostname(), labels };
    const input = { ...facts, devices: devices.map((device) => device.info) };
    const enrolled = await retry(stopping, (signal) =>
      connection.call((api) => api.agent.enrol.mutate(input, { signal })),
    );
    options.onEnrolled?.(enrolled);
    const ends = await Promise.allSettled(
      enrolled.map(({ id }, index) => serveDevice(link, id, devices[index]!.meter)),
    );
    for (const end of ends) if (end.status === 'rejected') throw end.reason;
  } catch (error) {
    if (!stopping.aborted) throw error;
  } finally {
    await Promise.all(devices.map(({ meter }) => meter.close()));
    identity.release();
  }
}

async function serveDevice(link: Link, deviceId: number, meter: Meter): Promise<void> {
  const { connection, retry, stopping } = link;
  try {
    while (!stopping.aborted) {
      const input = { deviceId, sensors: await readSensors() };
      const lease = await retry(stopping, (signal) =>
        connection.call((api) => api.agent.lease.mutate(input, { signal })),
      );
      if (!lease) continue;
      await workLease(link, meter, lease).catch((error) => {
        // A lease may vanish with its sweep. If the token is the trouble, the next request says so.
        if (!(error instanceof RefusedError)) throw error;
        link.log(`The coordinator refused a batch's results: ${error.message}`);
      });
    }
  } finally {
    const signal = AbortSignal.timeout(2000);
    await connection.call((api) => api.agent.leave.mutate({ deviceId }, { signal })).catch(() => {});
  }
}
