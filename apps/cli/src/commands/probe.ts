import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { formatBytes } from '@tunefarm/kernels/probes';
import type { DeviceInfo, Selector } from '@tunefarm/plan';
import { noDriverAdvice } from '../farm/local-devices.ts';
import { type FarmOptions, type FarmSession, withFarm } from '../farm/with-farm.ts';
import { onInterrupt } from '../interrupt.ts';
import { note, print, printJson } from '../print/text.ts';
import { systemCaches } from '../system-caches.ts';

interface Options extends FarmOptions {
  devices?: Selector;
  quick?: boolean;
  json?: boolean;
}

interface Model {
  id: string;
  name: string;
  info: DeviceInfo;
}

/** On a CPU device our own work disturbs the timing. */
const pollMs = 500;

/** Waits until the model's probes have run. Ctrl-C, or the loss of its last device, drops the rest. */
async function follow(farm: FarmSession, { id: modelId, name, info }: Model, signal: AbortSignal) {
  for (let announced: string | undefined; ; await sleep(pollMs)) {
    const { pending, ...view } = await farm.call((api) => api.probes.profile.query({ modelId }));
    const devices = (await farm.call((api) => api.devices.list.query())).filter(
      (each) => each.modelId === modelId,
    );
    const isGone = devices.every(({ status }) => status === 'offline');
    if (pending.length > 0 && !signal.aborted && !isGone) {
      const wait =
        devices.every(({ status }) => status !== 'working' && status !== 'idle') && devices[0]?.reason;
      const line = `${name}: ${wait || `probing ${pending[0]} (${pending.length} to go)`}`;
      if (line !== announced) note(line);
      announced = line;
      continue;
    }
    if (pending.length > 0) {
      await farm.call((api) => api.probes.stop.mutate({ modelId }));
      note(
        `${name}: ${isGone ? 'it went offline' : 'stopped'}, so these did not run: ${pending.join(', ')}.`,
      );
      process.exitCode = 1;
    }
    const isThisCpu = info.type === 'cpu' && devices.some(({ host }) => host === hostname());
    return { modelId, name, info, ...view, system: isThisCpu ? systemCaches() : null };
  }
}

function printProfile({ name, figures, system }: Awaited<ReturnType<typeof follow>>): void {
  const reported: Record<string, string | undefined> = {
    cacheBytes: system?.cacheBytes.map(formatBytes).join(', '),
    lineBytes: system?.lineBytes ? formatBytes(system.lineBytes) : undefined,
  };
  const rows = figures.map((row) => {
    const remark = reported[row.name] ? ` (the operating system says ${reported[row.name]})` : '';
    return `  ${row.label.padEnd(17)}${row.text}${remark}`;
  });
  print([name, ...rows, ''].join('\n'));
}

export async function run(options: Options): Promise<void> {
  const signal = onInterrupt();
  await withFarm(options, { agent: true, signal }, async (farm) => {
    if (farm.withoutDevices) throw new Error(noDriverAdvice);
    const request = { selector: options.devices, quick: options.quick };
    const { models, warnings } = await farm.call((api) => api.probes.start.mutate(request));
    for (const warning of warnings) note(`Warning: ${warning}`);
    const profiles = await Promise.all(models.map((model) => follow(farm, model, signal)));
    if (options.json) return printJson(profiles);
    profiles.forEach(printProfile);
    print(`The curves are on each device's page: ${farm.link('/fleet/')}`);
  });
}
