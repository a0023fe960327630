import type { DeviceInfo, Sensors } from '@tunefarm/plan';
import { type Files, numberIn } from './source.ts';

/** The device whose sensors are wanted. */
export interface Subject extends Pick<DeviceInfo, 'type' | 'vendor'> {
  /** Its PCI bus, where it is a card. */
  card: number | null;
}

/** Some files, and what they mean. */
export interface Probe<Reading> {
  paths: string[];
  read(files: Files): Reading;
}

/** The files that say which sensors there are. */
export const namePaths = [
  'class/thermal/*/type',
  'class/hwmon/*/name',
  'class/devfreq/*/cur_freq',
  'class/powercap/*/name',
  'class/power_supply/BAT*/status',
  'bus/pci/devices/*/hwmon/*/name',
];

const gpuName = /gpu|mali|kgsl|g3d/i;
const processorName = /cpu|soc|pkg|tsens|cluster/i;
const adreno = 'class/kgsl/kgsl-3d0';

/** The folders whose path, and whose name or type, match. */
export function foldersOf(names: Files, path: RegExp, name = /./): string[] {
  const matching = [...names].filter(([file, text]) => path.test(file) && name.test(text));
  return matching.map(([file]) => file.slice(0, file.lastIndexOf('/')));
}

export function cardFolders(names: Files, card: number): string[] {
  return foldersOf(names, new RegExp(`^bus/pci/devices/\\w+:${card.toString(16).padStart(2, '0')}:`));
}

/** Android may refuse to list the folder and still allow its files. */
export const batteryFolder = (names: Files) =>
  foldersOf(names, /power_supply/)[0] ?? 'class/power_supply/battery';

export const within = (folders: string[], file: string) => folders.map((folder) => `${folder}/${file}`);

/** Most zones count thousandths of a degree, and some tenths or whole ones. */
function celsiusOf(raw = 0): number {
  if (raw >= 1500) return raw / 1000;
  return raw >= 150 ? raw / 10 : raw;
}

export function hottest(readings: number[]): number | undefined {
  const plausible = readings.filter((celsius) => celsius > 0 && celsius < 150);
  return plausible.length > 0 ? Math.max(...plausible) : undefined;
}

/** The hottest of the device's own zones, else of the processor's. Other zones may be limits, or a charger's. */
function temperatureProbe(names: Files, { type, card }: Subject): Probe<Sensors> {
  const zones = (name: RegExp) => within(foldersOf(names, /thermal_zone/, name), 'temp');
  const chips = within(foldersOf(names, /^class\/hwmon/, /^(coretemp|k10temp)$/), 'temp1_input');
  const gpu = type === 'cpu' ? [] : [...zones(gpuName), `${adreno}/temp`];
  const tiers =
    card === null ? [gpu, zones(processorName), chips] : [within(cardFolders(names, card), 'temp1_input')];
  return {
    paths: tiers.flat(),
    read: (files) => ({
      temperatureC: tiers
        .map((paths) => hottest(paths.map((path) => celsiusOf(numberIn(files, path)))))
        .find(Boolean),
    }),
  };
}

function clockPaths(names: Files, { type, card }: Subject): string[] {
  if (card !== null) return within(cardFolders(names, card), 'freq1_input');
  if (type === 'cpu') return [];
  const scaled = foldersOf(names, /devfreq/).filter((path) => gpuName.test(path) && !/bw|bus/.test(path));
  return [
    `${adreno}/gpuclk`,
    'class/misc/mali0/device/cur_freq',
    'kernel/gpu/gpu_clock',
    'kernel/ged/hal/current_freqency',
    ...within(scaled, 'cur_freq'),
  ];
}

/** Vendors count in Hz, kHz or MHz, and no GPU runs at under 10 MHz or over 10 GHz. MediaTek puts an index first. */
function megahertzOf(text = ''): number | undefined {
  const value = Number(text.match(/\d+/g)?.at(-1) ?? 0);
  return [value, value / 1e3, value / 1e6].find((megahertz) => megahertz >= 10 && megahertz < 10_000);
}

function clockProbe(names: Files, subject: Subject): Probe<Sensors> {
  const paths = clockPaths(names, subject);
  return {
    paths,
    read: (files) => ({ clockMHz: paths.map((path) => megahertzOf(files.get(path))).find(Boolean) }),
  };
}

/** The kernel holds a clock down by raising the state of its cooling device. */
function throttleProbe(names: Files, { type, card }: Subject): Probe<Sensors> {
  const kind = type === 'cpu' ? /cpufreq/ : /^thermal-devfreq|gpu|mali|kgsl/i;
  const paths = card === null ? within(foldersOf(names, /cooling_device/, kind), 'cur_state') : [];
  return {
    paths,
    read: (files) => ({ throttled: paths.some((path) => numberIn(files, path)) || undefined }),
  };
}

function batteryProbe(names: Files): Probe<Sensors> {
  const [capacity, status] = ['capacity', 'status'].map((file) => `${batteryFolder(names)}/${file}`) as [
    string,
    string,
  ];
  return {
    paths: [capacity, status],
    read: (files) => ({
      batteryPercent: numberIn(files, capacity),
      charging: files.has(status) ? /^(Charging|Full)$/.test(files.get(status)!) : undefined,
    }),
  };
}

export function probesFor(names: Files, subject: Subject): Probe<Sensors>[] {
  return [temperatureProbe, clockProbe, throttleProbe, batteryProbe].map((probe) => probe(names, subject));
}
