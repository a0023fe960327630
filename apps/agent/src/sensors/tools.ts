// Sensors that only a command can read.
import type { Sensors } from '@tunefarm/plan';
import type { SensorSource } from './source.ts';
import { hottest, type Subject } from './sysfs.ts';

/** Android's "moderate". Below it, the system promises that nobody notices. */
const throttledStatus = 2;
const thermalTypes = { cpu: 0, gpu: 1 };
/** Charging and full. */
const chargingStatuses = [2, 5];

function numberAfter(text: string, label: string): number | undefined {
  const found = new RegExp(`^[\\s"{]*${label}"?: *(\\d+)`, 'm').exec(text);
  return found ? Number(found[1]) : undefined;
}

export async function androidHeat(source: SensorSource, { type }: Subject): Promise<Sensors> {
  const text = await source.output('dumpsys thermalservice', 0);
  // The block of cached temperatures ahead of it goes stale.
  const current = /Current temperatures from HAL:\n((?:\s+Temperature.*\n?)*)/.exec(text)?.[1] ?? '';
  const readings = [...current.matchAll(/mValue=([\d.]+), mType=(\d+)/g)];
  const of = (kind: number) =>
    hottest(readings.filter((found) => Number(found[2]) === kind).map((found) => Number(found[1])));
  return {
    temperatureC: (type === 'cpu' ? undefined : of(thermalTypes.gpu)) ?? of(thermalTypes.cpu),
    throttled: (numberAfter(text, 'Thermal Status') ?? 0) >= throttledStatus || undefined,
  };
}

export async function androidBattery(source: SensorSource): Promise<Sensors> {
  const text = await source.output('dumpsys battery', 2000);
  const [level, scale, status] = ['level', 'scale', 'status'].map((label) => numberAfter(text, label));
  if (level !== undefined && scale && !/present: false/.test(text))
    return { batteryPercent: (100 * level) / scale, charging: chargingStatuses.includes(status ?? 0) };
  // It starts an app, which takes seconds.
  const termux = await source.output('termux-battery-status', 60_000);
  const batteryPercent = numberAfter(termux, 'percentage');
  return batteryPercent === undefined ? {} : { batteryPercent, charging: /"(CHARGING|FULL)"/.test(termux) };
}

const nvidiaFields = [
  'pci.bus',
  'temperature.gpu',
  'clocks.sm',
  'power.draw',
  'clocks_throttle_reasons.sw_thermal_slowdown',
  'clocks_throttle_reasons.hw_thermal_slowdown',
];

/** NVIDIA's driver puts nothing in sysfs. */
export async function nvidiaCard(source: SensorSource, card: number): Promise<Sensors> {
  const text = await source.output(
    `nvidia-smi --query-gpu=${nvidiaFields.join()} --format=csv,noheader,nounits`,
    0,
  );
  const rows = text.split('\n').map((line) => line.split(/, */));
  const row = rows.find(([bus]) => bus && Number(bus) === card) ?? [];
  const [temperatureC, clockMHz, powerW] = row.slice(1, 4).map((cell) => Number(cell) || undefined);
  return { temperatureC, clockMHz, powerW, throttled: row.includes('Active') || undefined };
}
