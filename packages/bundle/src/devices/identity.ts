// c/tunefarm_devices.h does the same in C. The test vectors hold them together.
import type { DeviceInfo } from './info.ts';
import { architectures, driverWords, fillerWords, vagueNames, vendors } from './rules.ts';

/** Each is empty where the driver's strings do not tell. */
export interface Identity {
  vendor: string;
  architecture: string;
  gpu: string;
}

const wordsOf = (text: string) => (text.match(/[a-z\d]+/gi) ?? []).map((word) => word.toLowerCase());

function mentions(text: string, patterns: string): boolean {
  return new RegExp(` (${patterns.replace(/#/g, '\\d')})`).test(` ${text} `);
}

function plainName(text: string): string {
  const words = wordsOf(text).filter((word) => !mentions(word, fillerWords));
  const end = words.findIndex((word) => mentions(word, driverWords));
  return (end < 0 ? words : words.slice(0, end)).join(' ');
}

function gpuName({ name, cVersion, version }: DeviceInfo): string {
  const plain = plainName(name);
  // Mesa calls an Adreno 630 "FD630". Qualcomm's own driver may give the number only after a version.
  for (const text of [plain, plainName(cVersion), plainName(version)]) {
    const number = / (?:adreno |fd)(\d{3}\w*)/.exec(` ${text}`)?.[1];
    if (number) return `adreno ${number}`;
  }
  // Cores and revision follow. Early drivers for the G610 give its code name.
  const mali = /^mali (\w+)/.exec(plain)?.[1];
  if (mali) return `mali ${mali === 'lodx' ? 'g610' : mali}`;
  return plain;
}

export function identify(device: DeviceInfo): Identity {
  const vendorIn = (text: string) =>
    vendors.find(([, patterns]) => mentions(wordsOf(text).join(' '), patterns));
  const vendor = (vendorIn(device.vendor) ?? vendorIn(device.name))?.[0] ?? wordsOf(device.vendor).join(' ');
  const gpu = gpuName(device);
  const row = architectures.find(([maker, , patterns]) => maker === vendor && mentions(gpu, patterns));
  return {
    vendor,
    architecture: (device.type === 'gpu' && row?.[1]) || '',
    gpu: vagueNames.split('|').includes(gpu) ? '' : gpu,
  };
}

/** From the best to the worst. */
export type Match = 'exact' | 'other-driver' | 'same-gpu' | 'same-architecture' | 'same-vendor' | 'default';

/** By distance. Among defaults, a GPU takes after the other GPUs before it takes after a CPU. */
export const matches: readonly Match[] = [
  'exact',
  'other-driver',
  'same-gpu',
  'same-architecture',
  'same-vendor',
  'default',
  'default',
];

const fingerprinted = ['vendor', 'name', 'version', 'cVersion', 'driverVersion', 'computeUnits'] as const;

/** An index into `matches`; past its end for a device that cannot run the other's plans. */
export function deviceDistance(a: DeviceInfo, b: DeviceInfo): number {
  if (a.api !== b.api) return matches.length;
  if (fingerprinted.every((key) => String(a[key]).trim() === String(b[key]).trim())) return 0;
  if (a.type !== b.type) return 6;
  const [first, second] = [identify(a), identify(b)];
  const share = (key: keyof Identity) => first[key] !== '' && first[key] === second[key];
  if (!share('vendor')) return 5;
  if (share('gpu')) return a.computeUnits === b.computeUnits ? 1 : 2;
  return share('architecture') ? 3 : 4;
}
