// One GPU is two device models where it speaks both APIs. This sets their winners side by side.
import { identify } from '@tunefarm/bundle/writing';
import { type DeviceRow, listDevices, listPeers, type ModelRow } from '@tunefarm/db';
import type { Farm } from '../farm.ts';
import { requireSearch } from '../sweeps/require.ts';
import { findWinners } from './matrix.ts';

/** By the drivers' names, or else because one agent has them both, and no other device of their kind. */
export function isSameHardware(
  a: ModelRow,
  b: ModelRow,
  devices: Pick<DeviceRow, 'agentHash' | 'model'>[],
): boolean {
  const kindOf = ({ info }: ModelRow) => (info.type === 'cpu' ? 'cpu' : identify(info).vendor);
  if (kindOf(a) !== kindOf(b)) return false;
  if (identify(a.info).gpu !== '' && identify(a.info).gpu === identify(b.info).gpu) return true;
  return devices.some(({ agentHash, model }) => {
    if (model.id !== a.id) return false;
    const alike = devices.filter(
      (other) => other.agentHash === agentHash && kindOf(other.model) === kindOf(a),
    );
    const ids = new Set(alike.map((other) => other.model.id));
    return ids.size === 2 && ids.has(b.id);
  });
}

/** For the kernel and problem of this search. `ratio` is OpenCL's time over Vulkan's. */
export async function apiPairs(farm: Farm, searchId: number) {
  const anchor = await requireSearch(farm, searchId);
  const [peers, devices] = await Promise.all([listPeers(farm.db, anchor), listDevices(farm.db)]);
  const sides = [];
  for (const { search, family, config, finalist } of await findWinners(farm, anchor, peers)) {
    if (!finalist) continue;
    const { timeMs, lowMs, highMs } = finalist;
    const { model, sweepId } = search;
    sides.push({ model, view: { name: model.name, sweepId, family, config, timeMs, lowMs, highMs } });
  }
  const vulkan = sides.filter(({ model }) => model.info.api === 'vulkan');
  return sides
    .filter(({ model }) => model.info.api === 'opencl')
    .flatMap(({ model, view: opencl }) =>
      vulkan
        .filter((other) => isSameHardware(model, other.model, devices))
        .map(({ view }) => ({
          opencl,
          vulkan: view,
          ratio: opencl.timeMs / view.timeMs,
          isTie: opencl.lowMs <= view.highMs && view.lowMs <= opencl.highMs,
        })),
    );
}
