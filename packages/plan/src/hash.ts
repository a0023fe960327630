// Apart from the index, because browsers import that and have no node:crypto.
import { createHash } from 'node:crypto';
import { type Config, canonicalJson } from './config.ts';
import type { DeviceInfo } from './device.ts';
import type { PackedPlan, Plan } from './plan.ts';
import type { PackedWorkload, Workload } from './workload.ts';

export function hashBytes(content: string | Uint8Array): string {
  return createHash('sha256').update(content).digest('hex');
}

export function hashJson(value: unknown): string {
  return hashBytes(canonicalJson(value));
}

export function configHash({ family, config }: { family: string; config: Config }): string {
  return hashJson([family, config]).slice(0, 24);
}

/** Moves the plan's sources into `sources`, by hash. */
export function packPlan(plan: Plan, sources: Map<string, string>): PackedPlan {
  function keep(text: string): string {
    const hash = hashBytes(text);
    sources.set(hash, text);
    return hash;
  }
  const programs = plan.programs.map(({ source, spirv, ...settings }) => ({
    ...settings,
    sourceHash: keep(source),
    ...(spirv !== undefined && { spirvHash: keep(spirv) }),
  }));
  return { ...plan, programs };
}

export function packWorkload(workload: Workload, sources: Map<string, string>): PackedWorkload {
  const { reference } = workload;
  if (reference?.kind !== 'plan') return { ...workload, reference };
  return { ...workload, reference: { ...reference, plan: packPlan(reference.plan, sources) } };
}

/** Devices with the same fingerprint are one device model. */
export function fingerprint(device: DeviceInfo): string {
  const { api, vendor, name, version, cVersion, driverVersion, computeUnits } = device;
  return hashJson([api, vendor, name, version, cVersion, driverVersion, computeUnits]).slice(0, 16);
}
