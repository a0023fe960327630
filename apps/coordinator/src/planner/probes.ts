import { type Family, refusalOf } from '@tunefarm/kernels';
import type { Config, Fill, PackedPlan, PackedWorkload } from '@tunefarm/plan';
import { hashJson, packPlan } from '@tunefarm/plan/hash';
import { openKernel } from './kernel.ts';
import type { SpaceRequest } from './spaces.ts';

export interface ModelProbe {
  family: string;
  name: string;
  plan: PackedPlan;
  hash: string;
}

export function makeProbes({ kernel, problem, device }: SpaceRequest) {
  const sources = new Map<string, string>();
  const fills: Record<string, Fill> = {};
  const probes: ModelProbe[] = [];
  for (const family of openKernel(kernel).families) {
    if (!family.model || refusalOf(family, problem, device.api) !== undefined) continue;
    const wanted = family.model.probes(problem, device);
    Object.assign(fills, wanted.fills);
    for (const [name, whole] of Object.entries(wanted.plans)) {
      const plan = packPlan(whole, sources);
      probes.push({ family: family.name, name, plan, hash: hashJson(plan) });
    }
  }
  const workload: PackedWorkload = { fills, tolerances: {}, reference: null };
  return { workload, probes, sources };
}

export function needsProbes(request: SpaceRequest): boolean {
  return makeProbes(request).probes.length > 0;
}

/** Undefined where the family has no model, or its probes have no times. */
export function predictorOf(
  { model }: Family,
  { problem, device }: SpaceRequest,
  probeMs: Record<string, number> = {},
): ((config: Config) => number) | undefined {
  const isReady = model && Object.keys(model.probes(problem, device).plans).every((name) => name in probeMs);
  return isReady ? model.predictor(problem, device, probeMs) : undefined;
}
