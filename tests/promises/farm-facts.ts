import type { apiClient } from '../support/farm.ts';

type Api = ReturnType<typeof apiClient>;
type Search = Awaited<ReturnType<Api['sweeps']['get']['query']>>['searches'][number];

async function searchFacts(api: Api, search: Search) {
  const { problem, model, state, counts, flops, winner, fastest } = search;
  const trials = await api.sweeps.trials.query({ searchId: search.id });
  const best = winner ?? fastest;
  return {
    problem,
    model: model.name,
    state,
    counts,
    flops,
    best: best && { family: best.family, config: best.config, timeMs: best.timeMs },
    finalists: search.finalists.map(({ trialId, lowMs, highMs, tied }) => ({ trialId, lowMs, highMs, tied })),
    trials: trials.map(({ id, outcome, timeMs }) => ({ id, outcome, timeMs })),
  };
}

/** What a farm holds, less what may fairly change: wording, and what is stale or online. */
export async function farmFacts(api: Api) {
  const sweeps = (await api.sweeps.list.query()).map(async ({ id, kernel, state, createdAt, searches }) => ({
    id,
    kernel,
    state,
    createdAt,
    searches: await Promise.all(searches.map((search) => searchFacts(api, search))),
  }));
  const networks = (await api.networks.list.query()).map(async ({ id, name }) => ({
    name,
    tables: (await api.networks.get.query({ id })).tables.map(({ totalMs, layers }) => ({
      totalMs,
      layers: layers.map((layer) => ({ name: layer.name, family: layer.family, timeMs: layer.timeMs })),
    })),
  }));
  const devices = (await api.devices.list.query()).map(async ({ name, host, modelId }) => ({
    name,
    host,
    modelId,
    profile: (await api.probes.profile.query({ modelId })).profile,
  }));
  const bundles = await api.bundles.list.query();
  const tokens = (await api.tokens.list.query()).filter(({ kind }) => kind === 'api');
  return {
    sweeps: await Promise.all(sweeps),
    networks: await Promise.all(networks),
    devices: await Promise.all(devices),
    bundles: bundles.map(({ name, version, checksum, sweepIds }) => ({ name, version, checksum, sweepIds })),
    tokens: tokens.map(({ name, role }) => ({ name, role })),
  };
}
