// Tells apart the devices of two published lists: what phones report, and the names in CLBlast's database.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { DeviceInfo } from '@tunefarm/bundle';
import { deviceDistance, identify, matches } from '@tunefarm/bundle/writing';

interface Phone {
  id: string;
  vendor: string;
  name: string;
  version: string | null;
  driver: string | null;
  opencl_c_version: string | null;
  limits: { compute_units?: number };
}

interface ClblastDevice {
  vendor: string;
  type: string;
  /** For AMD, the driver's name for the device; for Qualcomm, its C version; for NVIDIA, its compute capability. */
  architecture: string;
  device: string;
}

const unstated = {
  api: 'opencl',
  version: '',
  cVersion: '',
  driverVersion: '',
  type: 'gpu',
  computeUnits: 0,
} as const;

function fromPhone({ vendor, name, version, driver, opencl_c_version, limits }: Phone): DeviceInfo {
  const strings = { version: version ?? '', cVersion: opencl_c_version ?? '', driverVersion: driver ?? '' };
  return { ...unstated, vendor, name, ...strings, computeUnits: limits.compute_units ?? 0 };
}

function fromClblast({ vendor, type, architecture, device }: ClblastDevice): DeviceInfo {
  const isStated = architecture !== 'default';
  return {
    ...unstated,
    vendor,
    type: type.toLowerCase() as DeviceInfo['type'],
    name: vendor === 'AMD' && isStated ? architecture : device,
    cVersion: vendor === 'QUALCOMM' && isStated ? architecture : '',
  };
}

function pairsOf<T>(items: T[]): [T, T][] {
  return items.flatMap((first, index) => items.slice(index + 1).map((second): [T, T] => [first, second]));
}

const matchOf = (a: DeviceInfo, b: DeviceInfo) => matches[deviceDistance(a, b)]!;
const isSameGpu = (a: DeviceInfo, b: DeviceInfo) => deviceDistance(a, b) <= matches.indexOf('same-gpu');

/** Compute capabilities 8.0 and 8.6 are one architecture, but 7.0 and 7.5, and 8.6 and 8.9, are two. */
const generationOf = (capability: string) =>
  ['SM7.5', 'SM8.9'].includes(capability) ? capability : capability.split('.')[0];

function phoneFaults(phones: Phone[]): string[] {
  const chipOf = ({ id }: Phone) => id.replace(/^mali-(lodx|g610).*/, 'mali-g610');
  return pairsOf(phones)
    .filter(([a, b]) => isSameGpu(fromPhone(a), fromPhone(b)) !== (chipOf(a) === chipOf(b)))
    .map(([a, b]) => `${a.id} and ${b.id}: ${matchOf(fromPhone(a), fromPhone(b))}`);
}

function clblastFaults(devices: ClblastDevice[]): string[] {
  function isWrong([a, b]: [ClblastDevice, ClblastDevice]): boolean {
    const [first, second] = [fromClblast(a), fromClblast(b)];
    if ((matchOf(first, second) === 'default') !== (a.vendor !== b.vendor || a.type !== b.type)) return true;
    if (isSameGpu(first, second) && a.architecture !== b.architecture) return true;
    if (
      a.vendor !== 'NVIDIA' ||
      b.vendor !== 'NVIDIA' ||
      !identify(first).architecture ||
      !identify(second).architecture
    )
      return false;
    return (
      (matchOf(first, second) === 'same-vendor') ===
      (generationOf(a.architecture) === generationOf(b.architecture))
    );
  }
  return pairsOf(devices)
    .filter(isWrong)
    .map(([a, b]) => `${a.device} and ${b.device}: ${matchOf(fromClblast(a), fromClblast(b))}`);
}

/** Throws when two devices are grouped otherwise than their lists say. */
export async function checkDevices(dataDirectory: string): Promise<void> {
  const read = (name: string) => JSON.parse(readFileSync(join(dataDirectory, 'devices', name), 'utf8'));
  const phones: Phone[] = read('mobile.json');
  const clblast: ClblastDevice[] = read('clblast-devices.json');
  const gpus = [...phones.map(fromPhone), ...clblast.map(fromClblast)].filter(({ type }) => type === 'gpu');
  const unplaced = gpus.filter((device) => !identify(device).architecture).map(({ name }) => name);
  console.log(
    `${phones.length + clblast.length} devices. The architecture is known for ${gpus.length - unplaced.length} of ${gpus.length} GPUs.`,
  );
  console.log(`These fall back on their vendor: ${[...new Set(unplaced)].join('; ')}.`);
  const faults = [...phoneFaults(phones), ...clblastFaults(clblast)];
  if (faults.length > 0) throw new Error(`These pairs are grouped wrongly:\n${faults.join('\n')}`);
  console.log('No pair is grouped wrongly.');
}
