import { accessSync, constants, mkdirSync, readFileSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { InputError, messageOf } from '@tunefarm/plan';
import { lockHolder } from '@tunefarm/plan/process';
import { writeWhole } from '../files.ts';

export function dataDirectoryPath(given: string | undefined): string {
  const dataHome = process.env.XDG_DATA_HOME || join(homedir(), '.local', 'share');
  return resolve(given ?? (process.env.TUNEFARM_DATA || join(dataHome, 'tunefarm')));
}

export function openDataDirectory(given: string | undefined): string {
  const directory = dataDirectoryPath(given);
  try {
    mkdirSync(directory, { recursive: true, mode: 0o700 });
    accessSync(directory, constants.W_OK);
  } catch (error) {
    const isFile = (error as NodeJS.ErrnoException).code === 'EEXIST';
    throw new InputError(
      `Cannot use ${directory} as the data directory: ${isFile ? 'it is a file' : messageOf(error)}.`,
    );
  }
  return directory;
}

export const farmLock = (directory: string) => join(directory, 'farm.lock');

/** How commands reach the farm that runs on a data directory. Only the directory's owner can read it. */
export interface Address {
  url: string;
  /** For links, where the farm serves HTTPS. */
  publicUrl?: string;
  token: string;
  pid: number;
  /** It was started for one command, and ends with it. */
  passing: boolean;
}

const addressFile = (directory: string) => join(directory, 'farm.json');

export function publishAddress(directory: string, address: Address): void {
  writeWhole(addressFile(directory), JSON.stringify(address), 0o600);
}

export function withdrawAddress(directory: string): void {
  rmSync(addressFile(directory), { force: true });
}

/** Null unless the farm that wrote it is still running. */
export function readAddress(directory: string): Address | null {
  try {
    const address: Address = JSON.parse(readFileSync(addressFile(directory), 'utf8'));
    return lockHolder(farmLock(directory)) === address.pid ? address : null;
  } catch {
    return null;
  }
}
