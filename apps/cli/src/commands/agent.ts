import { mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  type Connection,
  connect,
  DeviceChangedError,
  type OpenDevice,
  openAllMeters,
  runAgent,
} from '@tunefarm/agent';
import { InputError, type Labels } from '@tunefarm/plan';
import { tryLock } from '@tunefarm/plan/process';
import { LinkLost, listDevices } from '@tunefarm/runner';
import { chooseHost, type HostOptions, targetOf } from '../agent/hosts.ts';
import { writeService } from '../agent/service.ts';
import { dataDirectoryPath, openDataDirectory } from '../farm/data-directory.ts';
import { noDriverAdvice } from '../farm/local-devices.ts';
import { onInterrupt } from '../interrupt.ts';
import { note } from '../print/text.ts';

interface Options extends HostOptions {
  url: string[];
  token: string;
  ca?: string;
  label?: Labels;
  maxTemperature?: number;
  minBattery?: number;
  service?: boolean;
}

type Chosen = Awaited<ReturnType<typeof chooseHost>>;

export async function run(options: Options): Promise<void> {
  const connection = connect(options.url, options.token.trim(), options.ca);
  const directory = join(openDataDirectory(options.data), 'agent');
  const target = targetOf(options);
  const chosen = await chooseHost(options, `${directory} ${target}`);
  if (options.service) return writeService(target ?? 'local', argumentsFor(options), options.token.trim());

  // Each would end the other's runners, taking them for leftovers.
  mkdirSync(directory, { recursive: true, mode: 0o700 });
  const release = target ? tryLock(join(directory, `${target}.lock`)) : () => {};
  if (!release) throw new InputError(`Another agent here is using ${chosen.host.name} already.`);
  await serve(connection, directory, chosen, options).finally(release);
}

async function serve(
  connection: Connection,
  directory: string,
  chosen: Chosen,
  options: Options,
): Promise<void> {
  const signal = onInterrupt();
  while (!signal.aborted) {
    try {
      return await runAgent({
        connection,
        devices: () => openWhenThere(chosen, options, signal),
        labels: options.label ?? {},
        directory,
        target: targetOf(options),
        signal,
        log: note,
        onEnrolled(enrolled) {
          for (const { id, name } of enrolled) note(`Enrolled at ${connection.url} as device ${id}: ${name}`);
        },
      });
    } catch (error) {
      if (!(error instanceof DeviceChangedError)) throw error;
      note(`${error.message} Enrolling it again.`);
    }
  }
}

async function openWhenThere(
  { host, runners }: Chosen,
  options: Options,
  signal: AbortSignal,
): Promise<OpenDevice[]> {
  const { maxTemperature, minBattery } = options;
  const limits = {
    ...(maxTemperature !== undefined && { pauseC: maxTemperature }),
    ...(minBattery !== undefined && { leastBatteryPercent: minBattery }),
  };
  for (let lastReason = ''; ; await sleep(1000, null, { signal })) {
    try {
      await host.reach();
      await host.endLeftovers();
      const devices = await openAllMeters(runners, host, limits);
      if (devices.length > 0) return devices;
      const listings = await Promise.all(runners.map((runner) => listDevices(runner)));
      const tried = listings
        .flatMap(({ attempts }) => attempts)
        .map(({ library, error }) => `\n  ${library}: ${error}`);
      const advice = host.remote ? `${host.name} has no OpenCL device.` : noDriverAdvice;
      throw new Error(`${advice}${tried.join('')}`);
    } catch (error) {
      if (!(error instanceof LinkLost)) throw error;
      if (error.message !== lastReason) note(`Waiting for ${host.name}: ${error.message}`);
      lastReason = error.message;
    }
  }
}

/** The same agent, from any working directory. */
function argumentsFor(options: Options): string[] {
  const { url, ca, adb, ssh, runner, data, label = {} } = options;
  const flags = [
    ['url', url.join()],
    ['ca', ca && resolve(ca)],
    ['adb', adb],
    ['ssh', ssh],
    ['runner', runner && resolve(runner)],
    ['max-temperature', options.maxTemperature],
    ['min-battery', options.minBattery],
    ['data', dataDirectoryPath(data)],
    ...Object.entries(label).map((pair) => ['label', pair.join('=')]),
  ];
  return flags.filter(([, value]) => value !== undefined).map(([flag, value]) => `--${flag}=${value}`);
}
