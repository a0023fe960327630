import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf, protocolVersion, type Sensors } from '@tunefarm/plan';
import { LinkLost } from '@tunefarm/runner';
import { RefusedError } from './connection.ts';
import type { OpenDevice } from './devices.ts';
import type { Link } from './link.ts';
import { DeviceChangedError } from './measure/types.ts';
import { type Interruption, workLease } from './work-lease.ts';

const waitingPollMs = 1000;
/** A host that does not answer may take this long to say so, and the coordinator must hear from us sooner. */
const lookingMs = 5000;
const mostReasonCharacters = 1000;

/** Without its figures: a falling temperature is no news. */
const gistOf = (reason: string | null) => reason?.replace(/\d+/g, '');

/** Leases and measures until the agent stops. A device that cannot work takes no lease, and says why. */
export async function serveDevice(link: Link, deviceId: number, device: OpenDevice): Promise<void> {
  const { connection, send, stopping, log } = link;
  const { host, meter } = device;
  let interruption: Interruption | null = null;
  let lastReason: string | null = null;
  let looking: ReturnType<typeof look> | null = null;

  async function recover(): Promise<void> {
    await host.reach();
    if (interruption) await host.endLeftovers();
    await meter.reopen();
    const mishap = interruption?.bootId === host.bootId() ? 'absence' : 'restart';
    if (interruption?.suspect) link.suspects.strike({ suspect: interruption.suspect, mishap });
    interruption = null;
  }

  async function look(): Promise<{ sensors: Sensors; waitReason: string | null }> {
    try {
      if (interruption || !meter.isOpen()) await recover();
    } catch (error) {
      if (error instanceof DeviceChangedError) throw error;
      const reason =
        error instanceof LinkLost ? `Cannot reach ${host.name}: ${error.message}` : messageOf(error);
      return { sensors: {}, waitReason: reason.slice(0, mostReasonCharacters) };
    }
    const waitReason = await meter.obstacle();
    return { sensors: meter.sensors(), waitReason };
  }

  async function status(): ReturnType<typeof look> {
    looking ??= look();
    const seen = await Promise.race([looking, sleep(lookingMs, null, { ref: false })]);
    if (!seen) return { sensors: {}, waitReason: lastReason ?? `Waiting for ${host.name} to answer.` };
    looking = null;
    return seen;
  }

  try {
    while (!stopping.aborted) {
      const { sensors, waitReason } = await status();
      if (gistOf(waitReason) !== gistOf(lastReason))
        log(`Device ${deviceId}: ${waitReason ?? 'It is ready again.'}`);
      lastReason = waitReason;
      const input = { protocol: protocolVersion, deviceId, sensors, waitReason };
      const lease = await send(stopping, (api, options) => api.agent.lease.mutate(input, options));
      if (waitReason) await sleep(waitingPollMs, null, { signal: stopping });
      if (!lease) continue;
      await workLease(link, device, lease, (cause) => {
        interruption = cause;
      }).catch((error) => {
        // A lease may vanish with its sweep. If the token is the trouble, the next request says so.
        if (!(error instanceof RefusedError)) throw error;
        log(`The coordinator refused a batch's results: ${error.message}`);
      });
    }
  } finally {
    const signal = AbortSignal.timeout(2000);
    await connection.call((api) => api.agent.leave.mutate({ deviceId }, { signal })).catch(() => {});
  }
}
