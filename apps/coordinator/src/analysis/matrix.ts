import {
  type ConfigResult,
  type FinalistRow,
  listConfigResults,
  listDevices,
  listFastest,
  listFinalists,
  listPeers,
  openSearchStates,
  type Peer,
  type SearchRow,
} from '@tunefarm/db';
import { type Config, InputError } from '@tunefarm/plan';
import { configHash } from '@tunefarm/plan/hash';
import type { Farm } from '../farm.ts';
import { kernelOf } from '../sweeps/request.ts';
import { requireSearch } from '../sweeps/require.ts';
import { orderedConfig } from '../sweeps/trial-view.ts';

interface Winner {
  search: SearchRow;
  family: string;
  config: Config;
  /** An import has no finals. */
  finalist: FinalistRow | undefined;
}

type Cell =
  | ({ state: 'measured' } & Pick<ConfigResult, 'trialId' | 'sweepId' | 'outcome' | 'timeMs'>)
  | { state: 'pending' | 'pruned' | 'missing' };

/** Each device model's winner: from the anchor's own sweep if it has one, else from its latest search. */
export async function findWinners(farm: Farm, anchor: SearchRow, peers: Peer[]): Promise<Winner[]> {
  const finished = peers.filter((peer) => peer.state === 'done' && peer.searched);
  const searches = await Promise.all(finished.map(({ id }) => requireSearch(farm, id)));
  const own = searches.filter(({ sweepId }) => sweepId === anchor.sweepId);
  const winners = new Map<string, Winner>();
  for (const search of [...own, ...searches]) {
    if (winners.has(search.modelId)) continue;
    const { imported } = search.sweep.settings;
    const [finalist] = imported ? [] : await listFinalists(farm.db, search.id);
    const trial = imported ? (await listFastest(farm.db, search.id, 'time', 1))[0] : finalist?.trial;
    if (!trial) continue;
    const config = orderedConfig(search, trial);
    winners.set(search.modelId, { search, family: trial.family, config, finalist });
  }
  return [...winners.values()].sort((a, b) => a.search.id - b.search.id);
}

async function isValidIn(farm: Farm, search: SearchRow, { family, config }: Winner): Promise<boolean> {
  const { sweep, problem, model } = search;
  const kernel = await kernelOf(farm, sweep);
  const request = { kernel, problem, device: model.info, edits: sweep.settings.edits };
  try {
    return (await farm.planner.run('validChosen', request, [{ family, config }])).length > 0;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** How each device model's winner does on the others. `cells[i][j]` is model i's winner on model j. */
export async function winnerMatrix(farm: Farm, searchId: number) {
  const anchor = await requireSearch(farm, searchId);
  const [peers, devices] = await Promise.all([listPeers(farm.db, anchor), listDevices(farm.db)]);
  const winners = await findWinners(farm, anchor, peers);
  const peerIds = peers.map(({ id }) => id);
  const results = await listConfigResults(farm.db, peerIds, winners.map(configHash));

  async function cellOf(winner: Winner, on: SearchRow): Promise<Cell> {
    const hash = configHash(winner);
    const result = results.find((each) => each.modelId === on.modelId && each.configHash === hash);
    if (result) {
      const { trialId, sweepId, outcome, timeMs } = result;
      return { state: 'measured', trialId, sweepId, outcome, timeMs };
    }
    if (on.sweep.settings.imported) return { state: 'missing' };
    if (!(await isValidIn(farm, on, winner))) return { state: 'pruned' };
    const queued = peers
      .filter(({ modelId, state }) => modelId === on.modelId && openSearchStates.includes(state))
      .flatMap(({ configs }) => configs ?? [])
      .some(({ family = winner.family, config }) => configHash({ family, config }) === hash);
    return { state: queued ? 'pending' : 'missing' };
  }

  return {
    problem: anchor.problem,
    flops: anchor.flops,
    verified: anchor.verified,
    models: winners.map(({ search: { model, sweepId }, family, config }) => ({
      id: model.id,
      name: model.name,
      driverVersion: model.info.driverVersion,
      inFarm: devices.some(({ modelId }) => modelId === model.id),
      sweepId,
      winner: { family, config },
    })),
    cells: await Promise.all(
      winners.map((winner) => Promise.all(winners.map(({ search }) => cellOf(winner, search)))),
    ),
  };
}
