import { type DeviceInfo, InputError } from '@tunefarm/plan';
import type { RunnerCommand } from '@tunefarm/runner';
import { type Host, localHost } from './hosts/host.ts';
import { type MeterOptions, NoSuchDeviceError, openMeter } from './measure/meter.ts';
import type { Meter } from './measure/types.ts';
import { openSensors } from './sensors/sensors.ts';

/** A device that an agent can lend. Closing its meter closes all that it has open. */
export interface OpenDevice {
  info: DeviceInfo;
  /** Its PCI bus, where it is a card. */
  card: number | null;
  host: Host;
  meter: Meter;
}

function chosenLanes(): number | undefined {
  const text = process.env.TUNEFARM_LANES;
  if (!text) return undefined;
  if (/^[1-9]\d?$/.test(text)) return Number(text);
  throw new InputError(`TUNEFARM_LANES must be a number from 1 to 99, but is "${text}".`);
}

/** Each device with its sensors, and none without a driver. It starts sooner than listing the devices first. */
export async function openMeters(
  runner: RunnerCommand,
  host = localHost(),
  limits?: MeterOptions['limits'],
): Promise<OpenDevice[]> {
  const opened: OpenDevice[] = [];
  const options: Omit<MeterOptions, 'deviceIndex'> = {
    runner,
    limits,
    sensors: (subject) => openSensors(host, subject),
    // With one thing running at a time, a restart of the device can be pinned on it.
    lanes: host.remote ? 1 : chosenLanes(),
  };
  try {
    for (let count = 1; opened.length < count; ) {
      const deviceIndex = opened.length;
      const meter = await openMeter({ ...options, deviceIndex });
      opened.push({ info: meter.devices[deviceIndex]!, card: meter.cards[deviceIndex] ?? null, host, meter });
      count = meter.devices.length;
    }
  } catch (error) {
    if (error instanceof NoSuchDeviceError) return opened;
    await Promise.all(opened.map(({ meter }) => meter.close()));
    throw error;
  }
  return opened;
}

/** The devices of all these runners, in their order. */
export async function openAllMeters(
  runners: RunnerCommand[],
  host?: Host,
  limits?: MeterOptions['limits'],
): Promise<OpenDevice[]> {
  const ends = await Promise.allSettled(runners.map((runner) => openMeters(runner, host, limits)));
  const opened = ends.flatMap((end) => (end.status === 'fulfilled' ? end.value : []));
  const failed = ends.find((end) => end.status === 'rejected');
  if (!failed) return opened;
  await Promise.all(opened.map(({ meter }) => meter.close()));
  throw failed.reason;
}
