import { type DeviceRow, type Heartbeat, listLeasedBatches } from '@tunefarm/db';
import type { Lease } from '@tunefarm/plan';
import type { Farm } from '../farm.ts';
import { probeIfNew } from '../probes/start.ts';
import { adoptWaitingSweeps } from '../sweeps/create.ts';
import { askAhead } from './asks.ts';
import { endLease } from './end.ts';
import { scheduleFor } from './schedule.ts';
import { startLease } from './start.ts';
import { takeBatch } from './take.ts';
import { hasWork } from './turns.ts';

type Status = Pick<Heartbeat, 'sensors' | 'waitReason'>;

/** A batch for this device, or null after waiting up to `waitMs` for the farm to change. */
export function grantLease(
  farm: Farm,
  known: DeviceRow,
  status: Status,
  waitMs: number,
): Promise<Lease | null> {
  const device = { ...known, ...status };
  return farm.changes.lookOrWait(device, status.waitReason === null ? waitMs : 0, () =>
    farm.inTurn(`device-${device.id}`, async () => {
      const isReady = device.state === 'active' && status.waitReason === null;
      const readWork = () => farm.shared.work(device.modelId);
      let [{ holdsLease }, work] = await Promise.all([
        farm.shared.heartbeat({ deviceId: device.id, leaseId: null, ...status }),
        isReady ? readWork() : null,
      ]);
      // A device works on one lease at a time. If it holds one and asks, our answer never reached it.
      if (holdsLease) await returnLeases(farm, device.id);
      if (!work) return null;
      if ((await adoptWaitingSweeps(farm, device, work.unclaimed)) || holdsLease) work = await readWork();
      for (const claim of await scheduleFor(farm, device, work.claims.filter(hasWork))) {
        const batch = await takeBatch(farm, claim, device);
        if (!batch) continue;
        const lease = await startLease(farm, batch);
        askAhead(farm, claim, batch);
        return lease;
      }
      await probeIfNew(farm, device);
      return null;
    }),
  );
}

/** Takes back what a device holds, with no blame on any variant. */
export async function returnLeases(farm: Farm, deviceId: number): Promise<void> {
  for (const batch of await listLeasedBatches(farm.db, deviceId)) await endLease(farm, batch, 'returned');
}
