import { type DeviceRow, enrolDevice, listLeasedBatches, updateDevice } from '@tunefarm/db';
import { type DeviceInfo, InputError, type Labels } from '@tunefarm/plan';
import { hashBytes } from '@tunefarm/plan/hash';
import type { Farm } from '../farm.ts';
import { endLease } from '../leases/end.ts';
import { returnLeases } from '../leases/grant.ts';
import { modelName } from './models.ts';
import { reservedLabels } from './selector.ts';

export interface AgentFacts {
  /** Random, and kept by the agent across restarts. */
  secret: string;
  host: string;
  labels: Labels;
  devices: DeviceInfo[];
}

export async function enrolAgent(farm: Farm, tokenId: number, agent: AgentFacts): Promise<DeviceRow[]> {
  const reserved = reservedLabels.find((label) => Object.hasOwn(agent.labels, label));
  if (reserved) throw new InputError(`"${reserved}" cannot be a label: selectors take it from the driver.`);
  const enrolled: DeviceRow[] = [];
  for (const [index, info] of agent.devices.entries()) {
    const name = modelName(info);
    const twins = agent.devices.slice(0, index).filter((other) => modelName(other) === name).length;
    const device = await enrolDevice(farm.db, {
      agentHash: hashBytes(agent.secret),
      key: `${info.api}/${name}/${twins}`,
      tokenId,
      host: agent.host,
      labels: { host: agent.host, ...agent.labels },
      modelName: name,
      info,
    });
    // An agent enrols when it starts. If it still holds a lease, it died with it.
    for (const batch of await listLeasedBatches(farm.db, device.id)) await endLease(farm, batch, 'lost');
    farm.log.info({ deviceId: device.id, model: name, host: agent.host }, 'device enrolled');
    enrolled.push(device);
  }
  return enrolled;
}

/** Its agent has stopped, or lost its token: it shows as offline at once, and its work goes to others. */
export function dismissDevice(farm: Farm, id: number): Promise<void> {
  return farm.inTurn(`device-${id}`, async () => {
    await returnLeases(farm, id);
    await updateDevice(farm.db, id, { lastSeenAt: null, waitReason: null });
  });
}
