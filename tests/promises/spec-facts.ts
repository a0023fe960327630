import { existsSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { readNetworkFile, readSpec } from '@tunefarm/formats';
import { specOperation } from '@tunefarm/kernels';
import { type DeviceInfo, deviceScope, isGridSpec } from '@tunefarm/plan';
import { buildSpace } from '@tunefarm/space';

/** What a user's file means. How tunefarm wraps or generates its source may change, so that is left out. */
export function specFacts(path: string, device: DeviceInfo) {
  const network = readNetworkFile(path, readFileSync(path));
  if (network) return { network };
  const { spec } = readSpec(path, (name) => {
    const file = resolve(dirname(path), name);
    return existsSync(file) ? readFileSync(file) : undefined;
  });
  const operation = specOperation(spec);
  const problem = operation.defaultProblems[0]!;
  const facts = {
    name: operation.name,
    problems: operation.defaultProblems,
    flops: operation.flops(problem),
  };
  // A stencil's or pipeline's families are ours, and may improve.
  if (isGridSpec(spec)) return facts;
  const family = operation.families[0]!;
  const config = family.defaultConfig(problem);
  const { programs, ...plan } = family.plan(problem, config);
  return {
    ...facts,
    valid: buildSpace(family.space(problem), { ...problem, ...deviceScope(device) }).size,
    tolerances: operation.workload(problem).tolerances,
    config,
    plan: { ...plan, programs: programs.map(({ defines, options }) => ({ defines, options })) },
  };
}
