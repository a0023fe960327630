import { findProbe } from '@tunefarm/kernels/probes';
import type { DeviceInfo, PackedWorkload, Problem } from '@tunefarm/plan';
import { packPlan } from '@tunefarm/plan/hash';

/** The plans of the one device probe that a search's problem names. */
export function packProbe(problem: Problem, device: DeviceInfo) {
  const { settings, fills = {}, readBack } = findProbe(String(problem.probe));
  const sources = new Map<string, string>();
  const probes = settings(device, problem.quick === true).map(({ plan }) => ({
    plan: packPlan(plan, sources),
  }));
  const workload: PackedWorkload = {
    fills,
    tolerances: {},
    reference: null,
    readBack: readBack ? [readBack] : [],
  };
  return { workload, probes, sources };
}
