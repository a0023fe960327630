import { decodeText } from '@tunefarm/formats';
import { publishedDevices } from '@tunefarm/kernels/probes';
import {
  type DeviceInfo,
  deviceInfoSchema,
  didYouMean,
  genericDevice,
  InputError,
  type Profile,
} from '@tunefarm/plan';
import { parse, YAMLError } from 'yaml';
import { readIfPresent, readInput } from './files.ts';

/** JSON or YAML with some of a device's facts; the rest are a typical GPU's. Of a list, the first counts. */
export function readDeviceFile(path: string): DeviceInfo {
  let content: unknown;
  try {
    content = parse(decodeText(readInput(path)));
  } catch (error) {
    throw error instanceof YAMLError ? new InputError(`${path}: ${error.message}`) : error;
  }
  const first = Array.isArray(content) ? content[0] : content;
  // The farm's listing keeps the driver's facts under `info`.
  const facts = first?.info ?? first;
  if (typeof facts !== 'object' || facts === null) {
    throw new InputError(`${path} must hold a device's limits, such as { "maxWorkGroupSize": 256 }.`);
  }
  const known = Object.keys(genericDevice);
  const entries = Object.entries(facts).map(([name, value]) => {
    if (!known.includes(name))
      throw new InputError(`${path}: a device has no "${name}".${didYouMean(name, known)}`);
    const isQuotedNumber =
      typeof genericDevice[name as keyof DeviceInfo] === 'number' &&
      typeof value === 'string' &&
      /^\s*\d+\s*$/.test(value);
    return [name, isQuotedNumber ? Number(value) : value];
  });
  const { data, error } = deviceInfoSchema.safeParse({ ...genericDevice, ...Object.fromEntries(entries) });
  if (error) throw new InputError(`${path}: ${error.issues[0]!.path.join('.')}: ${error.issues[0]!.message}`);
  return data;
}

/** A published device by its name, with its profile; or a device file, which has none. */
export function findDevice(name: string): { info: DeviceInfo; profile?: Profile } {
  const published = publishedDevices.get(name.toLowerCase());
  if (published) return published;
  if (/[./\\]/.test(name) || readIfPresent(name) !== undefined) return { info: readDeviceFile(name) };
  const names = [...publishedDevices.keys()];
  throw new InputError(
    `"${name}" is neither a file nor one of ${names.join(', ')}.${didYouMean(name, names)}`,
  );
}
