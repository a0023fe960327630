import { type Labels, protocolVersion } from '@tunefarm/plan';
import type { Connection } from './connection.ts';
import type { OpenDevice } from './devices.ts';
import { claimIdentity } from './identity.ts';
import { createLink } from './link.ts';
import { DeviceChangedError } from './measure/types.ts';
import { serveDevice } from './serve-device.ts';
import { deliver, recoverLeftovers } from './spool/deliver.ts';

export interface AgentOptions {
  connection: Connection;
  /** All of one host. The agent closes their meters when it ends. */
  devices: OpenDevice[];
  labels: Labels;
  /** Holds the agent's identity, its spool and its cache of files. */
  directory: string;
  /** Names the farm for the agent's identity, where its address changes from one start to the next. */
  farmName?: string;
  /** Names the remote host, each of which has an identity of its own. */
  target?: string;
  signal: AbortSignal;
  log(message: string): void;
  onEnrolled?(devices: { id: number; name: string }[]): void;
}

/**
 * Delivers what an earlier run left, enrols the devices and serves them until `signal` aborts, or until the
 * coordinator refuses them all. Devices that may be long in coming can be given as a function.
 */
export async function runAgent(
  options: Omit<AgentOptions, 'devices'> & { devices: OpenDevice[] | (() => Promise<OpenDevice[]>) },
): Promise<void> {
  const { connection, labels, directory, farmName, target, log } = options;
  const changed = new AbortController();
  const stopping = AbortSignal.any([options.signal, changed.signal]);
  const farms = (farmName ? [farmName] : connection.urls).map((farm) =>
    target ? `${farm} ${target}` : farm,
  );
  const identity = claimIdentity(directory, farms);
  let devices = Array.isArray(options.devices) ? options.devices : [];
  try {
    if (identity.slot > 1)
      log('Another agent is running here. The two take turns on hardware that they share.');
    const link = createLink({ connection, log, stopping }, directory, identity.spool);
    // Ahead of enrolling, which counts the leases that the devices still hold as lost.
    const postponed = await deliver(link, recoverLeftovers(link), false);
    if (!Array.isArray(options.devices)) devices = await options.devices();
    const facts = { protocol: protocolVersion, secret: identity.secret, host: devices[0]!.host.name, labels };
    const input = { ...facts, devices: devices.map((device) => device.info) };
    const enrolled = await link.send(stopping, (api, call) => api.agent.enrol.mutate(input, call));
    await deliver(link, postponed, true);
    options.onEnrolled?.(enrolled);
    // One device's warm-up would disturb another's first trials.
    if (devices.length > 1) await Promise.all(devices.map(({ meter }) => meter.warm()));
    const serving = enrolled.map(({ id }, index) =>
      serveDevice(link, id, devices[index]!).catch((error) => {
        if (error instanceof DeviceChangedError) changed.abort(error);
        throw error;
      }),
    );
    for (const end of await Promise.allSettled(serving)) if (end.status === 'rejected') throw end.reason;
  } catch (error) {
    changed.signal.throwIfAborted();
    if (!stopping.aborted) throw error;
  } finally {
    await Promise.all(devices.map(({ meter }) => meter.close()));
    identity.release();
  }
}
