import { readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Sensors } from '@tunefarm/plan';

const timeoutMs = 250;
/** Reads that have not returned. Each holds one of Node's few file threads, so none is started twice. */
const inFlight = new Map<string, Promise<string | undefined>>();
const gpuName = /gpu|mali|kgsl|g3d/i;
const processorName = /cpu|soc|pkg|tsens|cluster/i;
const gpuClocks = [
  { path: 'class/kgsl/kgsl-3d0/gpuclk', perMHz: 1e6 },
  { path: 'class/misc/mali0/device/cur_freq', perMHz: 1e3 },
];

/** What sysfs says of heat, battery and GPU clock. A sensor that is absent, denied or slow is left out. */
export async function readSensors(root = '/sys'): Promise<Sensors> {
  const [temperatureC, battery, clockMHz] = await Promise.all([
    readTemperature(root),
    readBattery(root),
    readClock(root),
  ]);
  const readings = Object.entries({ temperatureC, ...battery, clockMHz });
  return Object.fromEntries(readings.filter(([, value]) => value !== undefined));
}

async function readText(...parts: string[]): Promise<string | undefined> {
  const path = join(...parts);
  const read =
    inFlight.get(path) ??
    readFile(path, 'utf8')
      .then((text) => text.trim())
      .catch(() => undefined)
      .finally(() => inFlight.delete(path));
  inFlight.set(path, read);
  return withinTimeout(read);
}

async function withinTimeout<T>(promise: Promise<T>): Promise<T | undefined> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<undefined>((resolve) => {
    timer = setTimeout(() => resolve(undefined), timeoutMs);
  });
  return Promise.race([promise, late]).finally(() => clearTimeout(timer));
}

async function readNumber(...parts: string[]): Promise<number | undefined> {
  const value = Number.parseFloat((await readText(...parts)) ?? '');
  return Number.isFinite(value) ? value : undefined;
}

async function entriesOf(root: string, directory: string): Promise<string[]> {
  return (await withinTimeout(readdir(join(root, directory)).catch(() => undefined))) ?? [];
}

/** The hottest of the GPU's zones, else of the processor's. Other zones may be limits, or a charger's. */
async function readTemperature(root: string): Promise<number | undefined> {
  const names = (await entriesOf(root, 'class/thermal')).filter((name) => name.startsWith('thermal_zone'));
  const zones = await Promise.all(
    names.map(async (name) => {
      const path = join(root, 'class/thermal', name);
      return { path, type: (await readText(path, 'type')) ?? '' };
    }),
  );
  zones.push({ path: join(root, 'class/kgsl/kgsl-3d0'), type: 'gpu' });
  for (const kind of [gpuName, processorName]) {
    const raw = await Promise.all(
      zones.filter(({ type }) => kind.test(type)).map(({ path }) => readNumber(path, 'temp')),
    );
    const plausible = raw.map(celsiusOf).filter((celsius) => celsius > 0 && celsius < 150);
    if (plausible.length > 0) return Math.max(...plausible);
  }
  return undefined;
}

/** Most zones count thousandths of a degree, and some tenths or whole ones. */
function celsiusOf(raw = 0): number {
  if (raw >= 1500) return raw / 1000;
  return raw >= 150 ? raw / 10 : raw;
}

async function readBattery(root: string): Promise<Pick<Sensors, 'batteryPercent' | 'charging'>> {
  const name = (await entriesOf(root, 'class/power_supply')).find((entry) => /^(battery|BAT\d)$/.test(entry));
  // Android may refuse the listing and still allow the files.
  const path = join(root, 'class/power_supply', name ?? 'battery');
  const [batteryPercent, status] = await Promise.all([
    readNumber(path, 'capacity'),
    readText(path, 'status'),
  ]);
  return { batteryPercent, charging: status ? status === 'Charging' || status === 'Full' : undefined };
}

async function readClock(root: string): Promise<number | undefined> {
  const scaled = (await entriesOf(root, 'class/devfreq')).filter(
    (name) => gpuName.test(name) && !/bw|bus/.test(name),
  );
  const candidates = [
    ...gpuClocks,
    ...scaled.map((name) => ({ path: `class/devfreq/${name}/cur_freq`, perMHz: 1e6 })),
  ];
  for (const { path, perMHz } of candidates) {
    const value = await readNumber(root, path);
    if (value) return value / perMHz;
  }
  return undefined;
}
