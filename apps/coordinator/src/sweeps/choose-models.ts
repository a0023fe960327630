import { setTimeout as sleep } from 'node:timers/promises';
import { type DeviceRow, findDevices, listDevices, type ModelRow } from '@tunefarm/db';
import { formatValues, InputError, type SweepSettings, targetTitles } from '@tunefarm/plan';
import { modelsOf } from '../devices/models.ts';
import { matchesSelector } from '../devices/selector.ts';
import { isAvailable } from '../devices/status.ts';
import type { Farm } from '../farm.ts';

export function speaksApi({ model }: DeviceRow, { apis = ['opencl'] }: Pick<SweepSettings, 'apis'>): boolean {
  return apis.includes(model.info.api);
}

/**
 * The device models that a sweep runs on. One whose devices are all away is left out, so that a phone in a
 * drawer holds nobody up, unless there is no other: then the sweep waits for it.
 */
export async function chooseModels(
  farm: Farm,
  { selector, objective, apis = ['opencl'] }: Pick<SweepSettings, 'selector' | 'objective' | 'apis'>,
): Promise<{ models: ModelRow[]; warnings: string[] }> {
  const devices = await listDevices(farm.db);
  const selected = devices.filter((device) => matchesSelector(device, selector));
  if (selected.length === 0 && devices.length > 0) {
    const known = devices
      .slice(0, 20)
      .map(
        ({ model, labels }) =>
          `\n  ${formatValues({ api: model.info.api, vendor: model.info.vendor, model: model.name, ...labels })}`,
      );
    throw new InputError(
      `No device matches ${formatValues(selector)}. The farm has:${[...new Set(known)].join('')}`,
    );
  }
  const matching = selected.filter((device) => speaksApi(device, { apis }));
  if (matching.length === 0 && selected.length > 0) {
    const [needed, names] = [
      apis.map((api) => targetTitles[api]),
      modelsOf(selected).map(({ name }) => name),
    ];
    throw new InputError(
      `This needs a device with ${needed.join(' or ')}, and so cannot run on ${names.join(', ')}.`,
    );
  }
  const able = objective === 'energy' ? await measuringEnergy(farm, matching) : matching;
  const present = able.filter((device) => isAvailable(farm, device));
  const models = modelsOf(present.length > 0 ? present : able);
  const warnings = modelsOf(matching)
    .filter((model) => !models.some(({ id }) => id === model.id))
    .map(({ id, name }) => {
      const reason = able.some(({ modelId }) => modelId === id)
        ? 'it is offline or paused'
        : 'it cannot measure energy';
      return `${name} is left out: ${reason}.`;
    });
  return { models, warnings };
}

/** A device tells its sensors when it first asks for work, which one that has just enrolled is about to do. */
async function measuringEnergy(farm: Farm, devices: DeviceRow[]): Promise<DeviceRow[]> {
  let known = devices;
  const isSilent = (device: DeviceRow) => device.lastAskedAt === null && isAvailable(farm, device);
  for (
    const until = Date.now() + farm.leaseMs / 3;
    known.some(isSilent) && Date.now() < until;
    await sleep(100)
  ) {
    known = await findDevices(
      farm.db,
      devices.map(({ id }) => id),
    );
  }
  const able = known.filter(({ sensors }) => sensors.powerW !== undefined);
  if (able.length > 0 || devices.length === 0) return able;
  const names = modelsOf(devices).map(({ name }) => name);
  throw new InputError(`Energy cannot be the objective: no power sensor can be read on ${names.join(', ')}.`);
}
