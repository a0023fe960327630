import { availableParallelism, totalmem } from 'node:os';
import { type DeviceInfo, targetTitles } from '@tunefarm/plan';
import { fingerprint } from '@tunefarm/plan/hash';
import { type DeviceList, findDriver, type RunnerCommand, RunnerProcess } from '@tunefarm/runner';
import type { DeviceSensors } from '../sensors/sensors.ts';
import type { Subject } from '../sensors/sysfs.ts';
import { runFinals } from './finals.ts';
import type { Job, Search } from './job.ts';
import { Lane } from './lanes/lane.ts';
import { bytesOf, memoryOf } from './lanes/memory.ts';
import { Baseline } from './timing/baseline.ts';
import { defaultLimits, type Limits, Thermostat } from './timing/heat.ts';
import { measureTrials } from './trials.ts';
import type { Batch, Meter } from './types.ts';

export interface MeterOptions {
  runner: RunnerCommand;
  /** Into what `listDevices` gives. */
  deviceIndex: number;
  /** The runner processes that compile side by side. By default one for each core, as far as memory allows. */
  lanes?: number;
  /** Opens the device's sensors, which are closed with the meter. By default it has none. */
  sensors?(subject: Subject): DeviceSensors;
  limits?: Partial<Limits>;
}

const mostLanes = 8;
const hostBytesPerLane = 2 * 2 ** 30;
/** A device that serves several sweeps in turn should not run their references again and again. */
const remembered = { searches: 8, bytes: 2 ** 29 };

export class NoSuchDeviceError extends Error {
  override name = 'NoSuchDeviceError';
}

/** Resolves once the device is found, and also gives all that its driver lists. The runners then load their compilers. */
export async function openMeter(options: MeterOptions): Promise<Meter & DeviceList> {
  const { devices, cards, lanes } = await startLanes(options);
  const device = devices[options.deviceIndex]!;
  const sensors = options.sensors?.({ ...device, card: cards[options.deviceIndex] ?? null });
  const thermostat = new Thermostat(async () => sensors?.read() ?? {}, {
    ...defaultLimits,
    ...options.limits,
  });
  const searches = new Map<string, Search>();
  const closing = new AbortController();
  const stopLanes = () => Promise.all(lanes.map((lane) => lane.stop()));

  /** Undefined when it was aborted. */
  async function perform<T>(batch: Batch, work: (job: Job) => Promise<T>): Promise<T | undefined> {
    const signal = AbortSignal.any(batch.signal ? [batch.signal, closing.signal] : [closing.signal]);
    if (signal.aborted || batch.plans.length === 0) return undefined;
    signal.addEventListener('abort', stopLanes);
    try {
      const count = affordableLanes(device, batch);
      const spent = lanes.filter((lane, index) => index >= count || lane.current?.programs.wornOut);
      await Promise.all(spent.map((lane) => lane.stop()));
      const search = searchFor(searches, batch.key);
      return await work({
        batch: { ...batch, signal },
        search,
        device,
        thermostat,
        power: () => sensors?.power() ?? null,
        lanes: [lanes[0]!, ...lanes.slice(1, count)],
      });
    } catch (error) {
      if (signal.aborted) return undefined;
      throw error;
    } finally {
      signal.removeEventListener('abort', stopLanes);
    }
  }

  return {
    devices,
    cards,
    measure: (batch, onResult) => perform<void>(batch, (job) => measureTrials(job, onResult)),
    runFinals: async (batch) => (await perform(batch, runFinals)) ?? [],
    obstacle: () => thermostat.obstacle(),
    sensors: () => thermostat.sensors,
    warm: () => Promise.all(lanes.map((lane) => lane.warm)),
    isOpen: () => lanes[0]!.alive,
    async reopen() {
      await lanes[0]!.session(closing.signal);
    },
    async close() {
      closing.abort();
      sensors?.close();
      await stopLanes();
    },
  };
}

async function startLanes({
  runner,
  deviceIndex,
  lanes,
}: MeterOptions): Promise<DeviceList & { lanes: Lane[] }> {
  const hostBytes = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
  const count =
    lanes ?? Math.min(mostLanes, availableParallelism(), Math.round(hostBytes / hostBytesPerLane));
  // Vulkan's runners have no compiler to load, and many sweeps have no work for them, so they start when needed.
  const { api = 'opencl' } = runner;
  const early = api === 'opencl' ? count : 1;
  const children = Array.from({ length: early - 1 }, () => new RunnerProcess(runner));
  try {
    const { devices, cards, attempts, child } = await findDriver(runner);
    children.unshift(child);
    const device = devices[deviceIndex];
    if (!device) {
      const tried = attempts.map(
        ({ library, error }) => `\n  ${library}: ${error ?? `${devices.length} found`}`,
      );
      throw new NoSuchDeviceError(`There is no ${targetTitles[api]} device ${deviceIndex}.${tried.join('')}`);
    }
    const address = {
      runner,
      library: attempts.at(-1)!.library,
      deviceIndex,
      fingerprint: fingerprint(device),
    };
    const started = Array.from({ length: count }, (_, index) => new Lane(address, children[index]));
    if (api === 'opencl') for (const lane of started) lane.warmUp();
    return { devices, cards, lanes: started };
  } catch (error) {
    await Promise.all(children.map((child) => child.kill()));
    throw error;
  }
}

/** Each lane has its own buffers, and on the host their fills, the expected outputs and room to read back. */
function affordableLanes(device: DeviceInfo, { plans }: Batch): number {
  const bytes = plans.reduce((most, plan) => Math.max(most, bytesOf(memoryOf(plan))), 1);
  return Math.max(1, Math.floor(Math.min(device.globalMemSize / (2 * bytes), totalmem() / (6 * bytes))));
}

function searchFor(searches: Map<string, Search>, key: string): Search {
  const search = searches.get(key) ?? {
    expected: null,
    baseline: new Baseline(),
    primingFailures: 0,
    sharingFailures: 0,
  };
  searches.delete(key);
  const heldBytes = () =>
    [...searches.values()]
      .flatMap(({ expected }) => [...(expected?.values() ?? [])])
      .reduce((sum, { bytes }) => sum + bytes.length, 0);
  for (const oldest of searches.keys()) {
    if (searches.size >= remembered.searches || heldBytes() > remembered.bytes) searches.delete(oldest);
  }
  searches.set(key, search);
  return search;
}
