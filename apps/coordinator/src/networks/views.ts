import { listLeaders, listSearches, type NetworkRow } from '@tunefarm/db';
import { formatValues, type Problem, type SweepState } from '@tunefarm/plan';
import { modelsOf } from '../devices/models.ts';
import type { Farm } from '../farm.ts';
import { requireNetwork } from '../sweeps/require.ts';
import { gflops } from '../sweeps/trial-view.ts';
import { layerKey } from './shares.ts';

/** A network is in the first of these that any of its sweeps is in. */
const states: SweepState[] = ['running', 'paused', 'cancelled', 'failed', 'done'];

export function summariseNetwork({ id, name, layers, sweeps, budget, createdBy, createdAt }: NetworkRow) {
  return {
    id,
    name,
    state: states.find((state) => sweeps.some((sweep) => sweep.state === state)) ?? 'done',
    layerCount: layers.length,
    sweepIds: sweeps.map((sweep) => sweep.id),
    budget,
    createdBy,
    createdAt,
  };
}

/** A layer's sizes in a few characters, for tables. */
function describeShape(problem: Problem): string {
  const { channels, height, width, filters, filterHeight, filterWidth, window, stride, inputs, outputs } =
    problem;
  if (inputs !== undefined) return `${inputs} → ${outputs}`;
  if (channels === undefined || stride === undefined) return formatValues(problem);
  const taps = `${filterHeight ?? window}×${filterWidth ?? window}${stride === 1 ? '' : `/${stride}`}`;
  return `${height}×${width}×${channels}, ${taps}${filters === undefined ? '' : ` → ${filters}`}`;
}

/** One table for each device model. Until a layer has its winner, its fastest trial stands in. */
export async function viewNetwork(farm: Farm, id: number) {
  const network = await requireNetwork(farm, id);
  const summary = summariseNetwork(network);
  const searches = await listSearches(farm.db, summary.sweepIds);
  const leaders = new Map(
    (
      await listLeaders(
        farm.db,
        searches.map((search) => search.id),
      )
    ).map((row) => [row.searchId, row]),
  );
  const searchOf = new Map(
    searches.map((each) => [`${each.modelId} ${layerKey({ ...each.sweep, ...each })}`, each]),
  );
  const keys = network.layers.map(layerKey);

  const tables = modelsOf(searches).map(({ id: modelId, name, info }) => {
    const layers = network.layers.map((layer, index) => {
      const search = searchOf.get(`${modelId} ${keys[index]}`);
      const leader = search && leaders.get(search.id);
      const first = keys.indexOf(keys[index]!);
      return {
        ...layer,
        shape: describeShape(layer.problem),
        /** The earlier layer whose result it shares. */
        sameAs: first < index ? network.layers[first]!.name : null,
        search: search
          ? { id: search.id, sweepId: search.sweepId, state: search.state, message: search.message }
          : null,
        trials: first < index ? 0 : (search?.results ?? 0),
        trialId: leader?.trialId ?? null,
        family: leader?.family ?? null,
        timeMs: leader?.timeMs ?? null,
        gflops: gflops(search?.flops ?? null, leader?.timeMs ?? null),
      };
    });
    const timedMs = layers.reduce((total, { timeMs, count }) => total + (timeMs ?? 0) * count, 0);
    return {
      model: { id: modelId, name, driverVersion: info.driverVersion },
      /** The sum over the layers, each timed alone. Null while one has no time. */
      totalMs: layers.every(({ timeMs }) => timeMs !== null) ? timedMs : null,
      layers: layers.map((layer) => ({
        ...layer,
        share: layer.timeMs && (layer.timeMs * layer.count) / timedMs,
      })),
    };
  });
  const warnings = [...new Set(network.sweeps.flatMap((sweep) => sweep.warnings))];
  return { ...summary, warnings, skipped: network.skipped, tables };
}
