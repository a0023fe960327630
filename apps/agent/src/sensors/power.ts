import { setTimeout as sleep } from 'node:timers/promises';
import { type Files, numberIn, type SensorSource } from './source.ts';
import { batteryFolder, cardFolders, foldersOf, type Subject, within } from './sysfs.ts';

export interface PowerMeter {
  /** For how long a load must last for this sensor to resolve it. */
  windowMs: number;
  /** Watts now, or since the last call. Undefined while it cannot be read. */
  present(): Promise<number | undefined>;
  /** The mean watts while `work` runs. */
  during(work: () => Promise<void>): Promise<number | undefined>;
}

/** RAPL counts every millisecond. Monitor chips average over up to 0.15 s, and gauges in batteries over seconds. */
export const windowsMs = { rapl: 100, chip: 600, card: 3000, battery: 6000 };
const readsInWindow = 12;

/** For a sensor that says how much is drawn. It lags, so the first third of the window does not count. */
export function levelMeter(windowMs: number, present: PowerMeter['present']): PowerMeter {
  return {
    windowMs,
    present,
    async during(work) {
      const done = new AbortController();
      const readings: (number | undefined)[] = [];
      const pause = (ms: number) => sleep(ms, true, { signal: done.signal }).catch(() => false);
      async function poll() {
        for (let ms = windowMs / 3; await pause(ms); ms = windowMs / readsInWindow)
          readings.push(await present());
      }
      await Promise.all([poll(), work().finally(() => done.abort())]);
      if (readings.length === 0 || readings.includes(undefined)) return undefined;
      return readings.reduce((sum: number, watts) => sum + watts!, 0) / readings.length;
    },
  };
}

/** For counters of microjoules, which are added up. Those with a range wrap round at it. */
function counterMeter(
  source: SensorSource,
  windowMs: number,
  counters: { path: string; range?: string }[],
): PowerMeter {
  type Count = { files: Files; at: number };
  const paths = counters.flatMap(({ path, range }) => (range ? [path, range] : [path]));
  let last: Count | undefined;

  async function count(): Promise<Count> {
    const start = performance.now();
    const files = (await source.files(paths)) ?? new Map();
    return { files, at: (start + performance.now()) / 2 };
  }

  function wattsBetween(before: Count, after: Count): number | undefined {
    let microjoules = 0;
    for (const { path, range = '' } of counters) {
      const step = Number(numberIn(after.files, path)) - Number(numberIn(before.files, path));
      microjoules += step < 0 ? step + Number(numberIn(after.files, range)) : step;
    }
    // Some virtual machines show a counter that never moves.
    return microjoules > 0 ? microjoules / 1000 / (after.at - before.at) : undefined;
  }

  async function during(work: () => Promise<unknown>): Promise<number | undefined> {
    const before = await count();
    await work();
    last = await count();
    return wattsBetween(before, last);
  }

  return {
    windowMs,
    during,
    async present() {
      const before = last;
      if (!before || performance.now() - before.at < windowMs / 10) return during(() => sleep(windowMs / 4));
      last = await count();
      return wattsBetween(before, last);
    },
  };
}

interface Candidate {
  /** It is there when all these files can be read. */
  needs: string[];
  meter: PowerMeter;
}

function level(
  source: SensorSource,
  windowMs: number,
  needs: string[],
  watts: (values: number[], files: Files) => number,
): Candidate {
  async function present() {
    const files = (await source.files(needs)) ?? new Map();
    const value = watts(
      needs.map((path) => Number(numberIn(files, path))),
      files,
    );
    return value > 0 ? value : undefined;
  }
  return { needs, meter: levelMeter(windowMs, present) };
}

function chipCandidates(source: SensorSource, folder: string, windowMs: number): Candidate[] {
  const at = (...files: string[]) => files.map((file) => `${folder}/${file}`);
  const path = `${folder}/energy1_input`;
  return [
    { needs: [path], meter: counterMeter(source, windowsMs.chip, [{ path }]) },
    ...['power1_input', 'power1_average'].map((file) =>
      level(source, windowMs, at(file), ([microwatts]) => microwatts! / 1e6),
    ),
    level(
      source,
      windowMs,
      at('in1_input', 'curr1_input'),
      ([millivolts, milliamps]) => (millivolts! * milliamps!) / 1e6,
    ),
  ];
}

/** Only while it discharges: on a charger, its current says nothing of what the device draws. */
function batteryCandidates(source: SensorSource, folder: string): Candidate[] {
  const status = `${folder}/status`;
  const drawn = (files: string[], watts: (values: number[]) => number) =>
    level(source, windowsMs.battery, [...files.map((file) => `${folder}/${file}`), status], (values, read) =>
      read.get(status) === 'Discharging' ? watts(values.map(Math.abs)) : 0,
    );
  // Some vendors count milliamps. No phone that is awake draws under 10,000 microamps.
  const amps = (current: number) => (current < 10_000 ? current / 1e3 : current / 1e6);
  return [
    drawn(['current_now', 'voltage_now'], ([current, microvolts]) => (amps(current!) * microvolts!) / 1e6),
    drawn(['power_now'], ([microwatts]) => microwatts! / 1e6),
  ];
}

/** The closest to the device comes first. */
function candidatesFor(source: SensorSource, names: Files, { type, vendor, card }: Subject): Candidate[] {
  if (card !== null)
    return cardFolders(names, card).flatMap((folder) => chipCandidates(source, folder, windowsMs.card));
  const isInPackage = type === 'cpu' || /intel/i.test(vendor);
  const packages = isInPackage ? foldersOf(names, /intel-rapl:/, /^package/) : [];
  const counters = packages.map((folder) => ({
    path: `${folder}/energy_uj`,
    range: `${folder}/max_energy_range_uj`,
  }));
  const rapl = {
    needs: within(packages, 'energy_uj'),
    meter: counterMeter(source, windowsMs.rapl, counters),
  };
  return [
    ...(packages.length > 0 ? [rapl] : []),
    ...foldersOf(names, /^class\/hwmon/, /^ina\d/).flatMap((folder) =>
      chipCandidates(source, folder, windowsMs.chip),
    ),
    ...batteryCandidates(source, batteryFolder(names)),
  ];
}

export async function findPowerMeter(
  source: SensorSource,
  names: Files,
  subject: Subject,
): Promise<PowerMeter | null> {
  const candidates = candidatesFor(source, names, subject);
  const files = await source.files(candidates.flatMap(({ needs }) => needs));
  return candidates.find(({ needs }) => needs.every((path) => files?.has(path)))?.meter ?? null;
}
