// Bundles without a farm: each config that is given stands as a winner.
import { readSpec } from '@tunefarm/formats';
import { genericDevice } from '@tunefarm/plan';
import { packPlan } from '@tunefarm/plan/hash';
import { assembleBundle } from '../../apps/coordinator/src/bundles/assemble.ts';
import { openKernel } from '../../apps/coordinator/src/planner/kernel.ts';
import { filesBeside, memoryFiles } from '../../packages/formats/src/files.test-support.ts';

export function exampleKernel(name) {
  const entry = `${import.meta.dirname}/../../examples/${name}/${name}.yaml`;
  return { name, spec: readSpec(entry, filesBeside(entry)).spec };
}

export function specKernel(keys, source) {
  const files = {
    'k.json': JSON.stringify({ name: 'k', source: 'k.cl', kernel: 'k', ...keys }),
    'k.cl': source,
  };
  return { name: 'k', spec: readSpec('k.json', memoryFiles(files)).spec };
}

export function bundleOf(entries, device = genericDevice) {
  const sources = new Map();
  const problems = entries.map(({ kernel, problem: given = {}, config: chosen }) => {
    const { operation, families } = openKernel(kernel);
    const problem = operation.completeProblem(given);
    const config = { ...families[0].defaultConfig(problem), ...chosen };
    const plan = packPlan(families[0].plan(problem, config), sources);
    return {
      operation: operation.name,
      sweepId: 1,
      kernel,
      problem,
      flops: null,
      workloads: { opencl: { fills: {}, tolerances: {}, reference: null } },
      variants: [{ family: families[0].name, config, plan, resources: [], spec: kernel.spec }],
      results: [{ model: 'lab', winner: 0, timeMs: 1, lowMs: 1, highMs: 1, verified: true, slowdowns: [1] }],
    };
  });
  return assembleBundle('vectors', 1, {
    models: [{ id: 'lab', name: device.name, device }],
    problems,
    sources,
  });
}
