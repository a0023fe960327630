import { existsSync, mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { type Connection, connect } from '@tunefarm/agent';
import { InputError } from '@tunefarm/plan';
import { lockHolder, tryLock } from '@tunefarm/plan/process';
import { note, shellWord } from '../print/text.ts';
import { defaultPort } from '../program/farm.ts';
import {
  farmLock,
  openDataDirectory,
  publishAddress,
  readAddress,
  withdrawAddress,
} from './data-directory.ts';

export interface FarmOptions {
  data?: string;
  url?: string;
  token?: string;
  ca?: string;
}

export interface FarmSession extends Connection {
  /** It ends with this command, or with the one that started it. */
  passing: boolean;
  /** Whether it was started here, and found no device on this machine. */
  withoutDevices: boolean;
  /** A page of the dashboard, as the user can reach it once this command has ended. */
  link(path: string): string;
}

/** The farm that --url or the environment names. --data outranks the environment. */
export function remoteFarm({ data, url, token, ca }: FarmOptions): Connection | null {
  const address = url ?? (data === undefined ? process.env.TUNEFARM_URL : undefined);
  if (!address) {
    if (token !== undefined)
      throw new InputError('--token needs --url. A farm on this machine needs neither.');
    return null;
  }
  const secret = token ?? process.env.TUNEFARM_TOKEN;
  if (!secret)
    throw new InputError(`The farm at ${address} needs a token. Give --token, or set TUNEFARM_TOKEN.`);
  return connect(address, secret.trim(), ca);
}

/**
 * Runs a command against the farm at --url, else the one running on the data directory, else one that is
 * started for the length of the command. `agent` says whether that one needs this machine's devices.
 */
export async function withFarm<T>(
  options: FarmOptions,
  { agent, signal }: { agent: boolean; signal?: AbortSignal },
  command: (farm: FarmSession) => Promise<T>,
): Promise<T> {
  const session = (
    connection: Connection,
    passing: boolean,
    withoutDevices = false,
    publicUrl?: string,
  ): FarmSession => {
    const up = `tunefarm up${options.data === undefined ? '' : ` --data ${shellWord(options.data)}`}`;
    const link = (path: string) =>
      passing
        ? `http://127.0.0.1:${defaultPort}${path} (once "${up}" is running)`
        : `${publicUrl ?? connection.url}${path}`;
    return { ...connection, passing, withoutDevices, link };
  };
  const remote = remoteFarm(options);
  if (remote) return command(session(remote, false));

  const directory = openDataDirectory(options.data);
  for (let round = 0; ; round++) {
    signal?.throwIfAborted();
    const leave = joinAsGuest(directory);
    try {
      const address = readAddress(directory);
      if (address)
        return await command(
          session(connect(address.url, address.token), address.passing, false, address.publicUrl),
        );
    } finally {
      leave();
    }
    const release = tryLock(farmLock(directory));
    if (release) {
      const hosting = hostPassingFarm(directory, { agent, signal }, (connection, withoutDevices) =>
        command(session(connection, true, withoutDevices)),
      );
      return hosting.finally(release);
    }
    if (round === 50)
      note(`Waiting for the tunefarm process ${lockHolder(farmLock(directory))}, which has ${directory}.`);
    await sleep(100);
  }
}

async function hostPassingFarm<T>(
  directory: string,
  { agent, signal }: { agent: boolean; signal?: AbortSignal },
  command: (connection: Connection, withoutDevices: boolean) => Promise<T>,
): Promise<T> {
  // Optimising Prisma's large WebAssembly takes a core for a second, and pays only in a farm that stays.
  setFlagsFromString('--no-wasm-tier-up --no-wasm-dynamic-tiering');
  const { startLocalFarm } = await import('./local-farm.ts');
  const farm = await startLocalFarm({ directory, host: '127.0.0.1', port: 0, agent, passing: true });
  try {
    // One with no devices could not serve a second command's sweep, and is soon over.
    if (farm.deviceNames.length > 0) {
      publishAddress(directory, { url: farm.url, token: farm.adminToken, pid: process.pid, passing: true });
    }
    return await command(connect(farm.url, farm.adminToken), farm.deviceNames.length === 0);
  } finally {
    await guestsGone(directory, signal);
    withdrawAddress(directory);
    // One may have come in just before the address went.
    await guestsGone(directory, signal);
    await farm.stop();
  }
}

const guestFolder = (directory: string) => join(directory, 'guests');

/** Keeps a passing farm up while this command uses it. */
function joinAsGuest(directory: string): () => void {
  mkdirSync(guestFolder(directory), { recursive: true });
  return tryLock(join(guestFolder(directory), String(process.pid))) ?? (() => {});
}

async function guestsGone(directory: string, signal: AbortSignal | undefined): Promise<void> {
  const folder = guestFolder(directory);
  // The data directory may have been deleted meanwhile, and the farm must stop all the same.
  const hasGuests = () =>
    existsSync(folder) && readdirSync(folder).some((name) => lockHolder(join(folder, name)) !== null);
  for (let round = 0; hasGuests() && !signal?.aborted; round++) {
    if (round === 20) note('Another command is using this farm. It stays up until that one ends.');
    await sleep(50);
  }
}
