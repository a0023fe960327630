import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Connection, connect } from '@tunefarm/agent';
import type { CoordinatorOptions } from '@tunefarm/coordinator';
import { tryLock } from '@tunefarm/plan/process';
import {
  farmLock,
  openDataDirectory,
  publishAddress,
  readAddress,
  withdrawAddress,
} from '../farm/data-directory.ts';
import { noDriverAdvice } from '../farm/local-devices.ts';
import { startLocalFarm } from '../farm/local-farm.ts';
import { readTlsFiles } from '../farm/tls.ts';
import { onInterrupt } from '../interrupt.ts';
import { note, print, shellWord } from '../print/text.ts';

interface Options {
  data?: string;
  host: string;
  port: number;
  agent: boolean;
  demo: boolean;
  probes: boolean;
  allowHost?: string[];
  tlsCert?: string;
  tlsKey?: string;
  trustProxy?: boolean;
  logLevel: CoordinatorOptions['logLevel'];
}

export async function run(options: Options): Promise<void> {
  const { data, demo, probes, allowHost: allowedHosts, tlsCert, tlsKey, ...serving } = options;
  const tls = readTlsFiles(tlsCert, tlsKey);
  const signal = onInterrupt();
  const directory = openDataDirectory(data);
  const signIn = `tunefarm token sign-in${data === undefined ? '' : ` --data ${shellWord(data)}`}`;
  const release = await claim(directory, signIn, signal);
  if (!release) return;
  try {
    const farm = await startLocalFarm({
      ...serving,
      allowedHosts,
      tls,
      directory,
      passing: false,
      probeNewModels: probes,
    });
    try {
      publishAddress(directory, {
        url: farm.url,
        publicUrl: farm.publicUrl,
        token: farm.adminToken,
        pid: process.pid,
        passing: false,
      });
      const connection = connect(farm.url, farm.adminToken);
      const queued = demo && farm.deviceNames.length > 0 && (await queueDemo(connection));
      const { path } = await connection.call((api) => api.tokens.signIn.mutate({}));
      if (options.agent && farm.deviceNames.length === 0)
        note(`${noDriverAdvice}\nAgents on other machines can still join.`);
      print(`tunefarm is up, with its data in ${directory}`);
      for (const name of farm.deviceNames) print(`Device: ${name}`);
      if (queued) print('A first sweep is running, so that there is something to see.');
      print(
        `\nSign in: ${farm.publicUrl}${path}\n\nThe link works once; "${signIn}" makes another. Ctrl-C stops the farm.`,
      );
      if (!signal.aborted) await once(signal, 'abort');
    } finally {
      withdrawAddress(directory);
      await farm.stop();
    }
  } finally {
    release();
  }
}

/** Waits out a farm that is starting, stopping or passing. Null when the user gave up. */
async function claim(directory: string, signIn: string, signal: AbortSignal): Promise<(() => void) | null> {
  for (let round = 0; !signal.aborted; round++) {
    const release = tryLock(farmLock(directory));
    if (release) return release;
    const address = readAddress(directory);
    // One whose parent was just killed needs a moment to notice, and to stop.
    if (address && !address.passing && round >= 10) {
      throw new Error(
        `A farm is already running on ${directory}, at ${address.url} (process ${address.pid}). "${signIn}" makes a link to it.`,
      );
    }
    if (round === 20) note(`Waiting for another tunefarm command to finish with ${directory}.`);
    await sleep(100);
  }
  return null;
}

/** Only on a farm that has never had a sweep. */
async function queueDemo(farm: Connection): Promise<boolean> {
  if ((await farm.call((api) => api.sweeps.list.query({ limit: 1 }))).length > 0) return false;
  await farm.call((api) =>
    api.sweeps.create.mutate({ kernel: 'gemm', budget: { trials: 60, timeMs: 60_000 } }),
  );
  return true;
}
