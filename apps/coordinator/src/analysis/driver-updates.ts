import { type DriverWinner, listDevices, listDriverWinners } from '@tunefarm/db';
import type { Farm } from '../farm.ts';

interface DriverUpdate {
  before: DriverWinner;
  /** Null until the kernel has been tuned under the new driver. */
  after: DriverWinner | null;
  newModel: { id: string; driverVersion: string };
}

/** Each winner beside the one that followed it when the same hardware got another driver. Newest first. */
export async function driverUpdates(farm: Farm): Promise<DriverUpdate[]> {
  const [winners, devices] = await Promise.all([listDriverWinners(farm.db), listDevices(farm.db)]);
  const updates = winners.flatMap((before, index): DriverUpdate[] => {
    const after = winners
      .slice(index + 1)
      .find(
        ({ subject, driverVersion }) => subject === before.subject && driverVersion !== before.driverVersion,
      );
    if (after)
      return [{ before, after, newModel: { id: after.modelId, driverVersion: after.driverVersion } }];
    if (devices.some(({ modelId }) => modelId === before.modelId)) return [];
    const model = devices.find((device) => device.model.name === before.modelName)?.model;
    if (!model || winners.some(({ subject, modelId }) => subject === before.subject && modelId === model.id))
      return [];
    return [{ before, after: null, newModel: { id: model.id, driverVersion: model.info.driverVersion } }];
  });
  return updates.reverse();
}
