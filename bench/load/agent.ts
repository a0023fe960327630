// An agent with no device. It makes the real one's requests at the real one's times, through a leaner client.
import { randomUUID } from 'node:crypto';
import { Agent, request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { genericDevice, type Lease, protocolVersion, type TrialResult } from '@tunefarm/plan';

const reportAfterMs = 1000;
const mostInOneReport = 32;
const renewEveryMs = 5000;
const sensors = { temperatureC: 41, batteryPercent: 80, charging: true, clockMHz: 585 };

/** What all the agents go by, and what they note. */
export interface Conditions {
  /** How long a device takes over one trial. */
  trialMs: number;
  isOver: boolean;
  /** For each lease that was granted: when it was asked for, and how long that took. */
  leases: { at: number; ms: number }[];
  failures: string[];
}

/** Of the size that a real result has. */
function result(): TrialResult {
  const timeMs = 1 + Math.random();
  const samples = Array.from({ length: 12 }, () => timeMs * (1 + Math.random() / 50));
  const resources = [
    {
      kernel: 'scale',
      maxWorkGroupSize: 1024,
      preferredWorkGroupMultiple: 64,
      localMemBytes: 0,
      privateMemBytes: 0,
    },
  ];
  const timing = {
    timeMs,
    samples,
    hostSamples: samples,
    clock: 'event',
    runsPerSample: 1,
    setupMs: 0,
    drift: 1,
  } as const;
  const checked = {
    verified: true,
    error: { absolute: 1e-7, relative: 1e-6, scaled: 1e-7 },
    measurements: {},
  };
  return { outcome: 'ok', ...timing, ...checked, buildLog: '', buildMs: 300, resources, sensors, notes: [] };
}

function clientOf(url: string, token: string) {
  const { hostname: host, port } = new URL(url);
  const agent = new Agent({ keepAlive: true });
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'application/json' };
  const send = (path: string, body?: string) =>
    new Promise<string>((resolve, reject) => {
      const sending = request(
        { host, port, path, method: body ? 'POST' : 'GET', headers, agent },
        (response) => {
          let text = '';
          response.setEncoding('utf8').on('data', (piece) => (text += piece));
          response.on('end', () =>
            response.statusCode === 200 ? resolve(text) : reject(new Error(`${path}: ${text}`)),
          );
        },
      );
      sending.on('error', reject).end(body);
    });
  const call = async <T>(name: string, input: object): Promise<T> =>
    JSON.parse(await send(`/trpc/agent.${name}`, JSON.stringify(input))).result.data;
  return { send, call, close: () => agent.destroy() };
}

export async function enrol(url: string, token: string, model: number, conditions: Conditions) {
  const { send, call, close } = clientOf(url, token);
  const devices = [{ ...genericDevice, name: `model ${model}.` }];
  const facts = { protocol: protocolVersion, secret: randomUUID(), host: 'load', labels: {}, devices };
  const [{ id: deviceId }] = await call<[{ id: number }]>('enrol', facts);
  const files = new Set<string>();
  const note = (error: Error) => void conditions.failures.push(error.message);

  async function measure({ id: leaseId, variants }: Lease): Promise<void> {
    // The device goes on while a report is under way, so a slow answer makes the next report larger.
    let nextDone = performance.now() + conditions.trialMs;
    for (let left = variants; left.length > 0 && !conditions.isOver; ) {
      const lastDone = nextDone + (left.length - 1) * conditions.trialMs;
      await sleep(Math.max(0, Math.min(nextDone + reportAfterMs, lastDone) - performance.now()));
      const done = 1 + Math.floor(Math.max(0, performance.now() + 1 - nextDone) / conditions.trialMs);
      const count = Math.min(done, left.length, mostInOneReport);
      const trials = left.slice(0, count).map(({ trialId }) => ({ trialId, result: result() }));
      left = left.slice(count);
      nextDone += count * conditions.trialMs;
      if ((await call<{ stop: boolean }>('report', { leaseId, trials })).stop) return;
    }
  }

  async function work(lease: Lease): Promise<void> {
    const leaseId = lease.id;
    const renewals = setInterval(
      () => call('renew', { leaseId, sensors, waitReason: null }).catch(note),
      renewEveryMs,
    );
    try {
      for (const { sourceHash } of lease.variants.flatMap(({ plan }) => plan.programs)) {
        if (!files.has(sourceHash)) await send(`/files/${sourceHash}`);
        files.add(sourceHash);
      }
      if (lease.kind === 'trials') await measure(lease);
      const end =
        lease.kind === 'finals'
          ? { kind: 'finals', results: lease.variants.map(result) }
          : { kind: 'returned' };
      if (!conditions.isOver) await call('finish', { leaseId, end });
    } finally {
      clearInterval(renewals);
    }
  }

  return async function serve(): Promise<void> {
    while (!conditions.isOver) {
      try {
        const at = performance.now();
        const lease = await call<Lease | null>('lease', { deviceId, sensors });
        if (!lease) continue;
        conditions.leases.push({ at, ms: performance.now() - at });
        await work(lease);
      } catch (error) {
        if (!conditions.isOver) note(error as Error);
        await sleep(500);
      }
    }
    close();
  };
}
