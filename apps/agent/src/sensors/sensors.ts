import type { Sensors } from '@tunefarm/plan';
import type { Host } from '../hosts/host.ts';
import { findPowerMeter, levelMeter, type PowerMeter, windowsMs } from './power.ts';
import { openSource, type SensorSource } from './source.ts';
import { namePaths, type Probe, probesFor, type Subject } from './sysfs.ts';
import { androidBattery, androidHeat, nvidiaCard } from './tools.ts';

export interface DeviceSensors {
  read(): Promise<Sensors>;
  /** Null unless the last reading had power. */
  power(): PowerMeter | null;
  close(): void;
}

/** What a machine turned out to have. */
interface Survey {
  probes: Probe<Sensors>[];
  paths: string[];
  power: PowerMeter | null;
}

/** Drivers load late, and sensors are numbered anew at each boot. */
const surveyLastsMs = 600_000;

async function survey(source: SensorSource, subject: Subject): Promise<Survey | null> {
  const names = await source.files(namePaths);
  if (!names) return null;
  const probes = probesFor(names, subject);
  const files = await source.files(probes.flatMap(({ paths }) => paths));
  return files && { probes, paths: [...files.keys()], power: await findPowerMeter(source, names, subject) };
}

const present = (sensors: Sensors): Sensors =>
  Object.fromEntries(Object.entries(sensors).filter(([, value]) => value !== undefined));

export function openSensors(host: Pick<Host, 'shell' | 'sysfs' | 'bootId'>, subject: Subject): DeviceSensors {
  const source = openSource(host);
  const { card, vendor } = subject;
  const nvidia = card !== null && /nvidia/i.test(vendor) ? () => nvidiaCard(source, card) : null;
  const nvidiaPower = nvidia && levelMeter(windowsMs.card, async () => (await nvidia()).powerW);
  let known: { survey: Survey; bootId: string; at: number } | null = null;
  let power: PowerMeter | null = null;

  async function currentSurvey(): Promise<Survey | null> {
    if (known?.bootId === host.bootId() && performance.now() - known.at < surveyLastsMs) return known.survey;
    const found = await survey(source, subject);
    known = found && { survey: found, bootId: host.bootId(), at: performance.now() };
    return found;
  }

  async function read(): Promise<Sensors> {
    const found = await currentSurvey();
    const files = found && (await source.files(found.paths));
    if (!files) return {};
    const fromFiles: Sensors = Object.assign({}, ...found.probes.map((probe) => present(probe.read(files))));
    const fromTools = [
      nvidia ? await nvidia() : await androidHeat(source, subject),
      fromFiles.batteryPercent === undefined ? await androidBattery(source) : {},
      { powerW: await found.power?.present() },
    ];
    const sensors: Sensors = Object.assign({}, ...fromTools.map(present), fromFiles);
    power = sensors.powerW === undefined ? null : (found.power ?? nvidiaPower);
    return sensors;
  }

  return { read, power: () => power, close: source.close };
}
