import type { SearchRow, TrialRow } from '@tunefarm/db';
import type { Config } from '@tunefarm/plan';

export function gflops(flops: number | null, timeMs: number | null): number | null {
  return flops && timeMs ? flops / timeMs / 1e6 : null;
}

/** jsonb sorts keys; people expect the order in which the parameters were declared. */
export function orderedConfig(
  search: SearchRow,
  { family, config }: Pick<TrialRow, 'family' | 'config'>,
): Config {
  const parameters = search.spaces.find((space) => space.family === family)?.parameters ?? [];
  return { ...Object.fromEntries(parameters.map(({ name }) => [name, config[name]!])), ...config };
}

export function viewTrial(search: SearchRow, trial: TrialRow) {
  const { id, family, outcome, timeMs, resultOrder, deviceId, error, workspace, predictedMs, energyMj } =
    trial;
  return {
    id,
    family,
    config: orderedConfig(search, trial),
    outcome: outcome!,
    timeMs,
    gflops: gflops(search.flops, timeMs),
    error,
    workspace,
    predictedMs,
    energyMj,
    order: resultOrder!,
    deviceId,
    reused: trial.reusedFromId !== null,
  };
}
