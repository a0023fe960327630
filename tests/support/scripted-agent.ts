// Stands for devices that we lack, and for agents that misbehave. It speaks the real protocol.
import { randomUUID } from 'node:crypto';
import {
  type DeviceInfo,
  genericDevice,
  type Labels,
  type Lease,
  type PackedPlan,
  protocolVersion,
  type Sensors,
  type TrialResult,
} from '@tunefarm/plan';
import { apiClient, type TestFarm } from './farm.ts';

const evidence = { buildLog: '', buildMs: 1, resources: [], sensors: {}, notes: [] };

export function okResult(timeMs: number, more: object = {}): TrialResult {
  const samples = Array.from({ length: 8 }, () => timeMs);
  const timing = {
    timeMs,
    samples,
    hostSamples: samples,
    clock: 'event',
    runsPerSample: 1,
    setupMs: 0,
    drift: 1,
  } as const;
  return { outcome: 'ok', ...timing, verified: true, error: null, measurements: {}, ...evidence, ...more };
}

export function wrongResult(index = 0): TrialResult {
  const mismatch = { kind: 'value', buffer: 'out', index, expected: '1', got: '2', count: 1 } as const;
  return { outcome: 'wrong-result', message: `out[${index}] is 2, but should be 1.`, mismatch, ...evidence };
}

export function failedResult(
  outcome: 'compile-error' | 'launch-error' | 'timeout' | 'crash',
  message = 'It failed.',
): TrialResult {
  return { outcome, message, ...evidence };
}

/** A spec's parameters, as its plan defines them. */
export const definesOf = (plan: PackedPlan) =>
  Object.fromEntries(Object.entries(plan.programs[0]!.defines).map(([name, text]) => [name, Number(text)]));

export type Script = (plan: PackedPlan, lease: Lease) => TrialResult;

export async function enrolScripted(
  farm: Pick<TestFarm, 'url' | 'api'>,
  {
    info = {},
    labels = {},
    sensors = {},
    secret = randomUUID(),
  }: { info?: Partial<DeviceInfo>; labels?: Labels; sensors?: Sensors; secret?: string } = {},
) {
  const { secret: token } = await farm.api.tokens.create.mutate({ name: 'scripted', role: 'agent' });
  const api = apiClient(farm.url, token).agent;
  const facts = {
    protocol: protocolVersion,
    secret,
    host: 'lab',
    labels,
    devices: [{ ...genericDevice, ...info }],
  };
  const deviceId = (await api.enrol.mutate(facts))[0]!.id;
  const lease = (waitMs = 0) => api.lease.mutate({ deviceId, sensors, waitMs });

  async function work(held: Lease, script: Script) {
    const leaseId = held.id;
    if (held.kind === 'finals') {
      return api.finish.mutate({
        leaseId,
        end: { kind: 'finals', results: held.variants.map(({ plan }) => script(plan, held)) },
      });
    }
    for (const { trialId, plan } of held.variants) {
      if ((await api.report.mutate({ leaseId, trials: [{ trialId, result: script(plan, held) }] })).stop)
        break;
    }
    await api.finish.mutate({ leaseId, end: { kind: 'returned' } });
  }

  /** Works until the sweep has ended, and returns it. */
  async function serve(id: number, script: Script) {
    for (const end = Date.now() + 100_000; Date.now() < end; ) {
      const held = await lease(50);
      if (held) await work(held, script);
      else if ((await farm.api.sweeps.get.query({ id })).finishedAt) return farm.api.sweeps.get.query({ id });
    }
    throw new Error(`Sweep ${id} did not end.`);
  }

  return { deviceId, secret, token, api, lease, work, serve, restart: () => api.enrol.mutate(facts) };
}

/** A spec whose source names each of its parameters, with `more` as further keys. */
export function specFiles(parameters: Record<string, unknown>, more: object = {}, comment = '') {
  const spec = {
    name: 'scale',
    source: 'scale.cl',
    kernel: 'scale',
    problem: { n: 64 },
    parameters,
    launch: { global: ['n'] },
    arguments: [{ name: 'out', type: 'float', size: 'n', output: true }],
    reference: { config: {} },
    ...more,
  };
  const terms = Object.keys(parameters).filter((name) => name !== 'UNUSED');
  const source = `${comment}__kernel void scale(__global float *out) { out[get_global_id(0)] = 1 + 0 * (${terms.join(' + ')}); }\n`;
  return { 'scale.json': JSON.stringify(spec), 'scale.cl': source };
}
