import { createHash, randomUUID } from 'node:crypto';
import { mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { DeviceInfo } from '@tunefarm/plan';

/** It only saves time, so no failure to read or write it is an error. */
export interface Cache {
  read(key: string): Buffer | undefined;
  write(key: string, content: Buffer): void;
}

const hashBytes = 32;
const hash = (content: string | Buffer) => createHash('sha256').update(content).digest();

/** For one device with one driver. A file starts with the hash of the rest: a driver may crash on a damaged binary. */
export function openCache(directory: string, device: DeviceInfo, extension: string): Cache {
  const { vendor, name, version, cVersion, driverVersion, computeUnits } = device;
  function pathOf(key: string): string {
    const identity = JSON.stringify([vendor, name, version, cVersion, driverVersion, computeUnits, key]);
    return join(directory, `tunefarm-${hash(identity).toString('hex', 0, 16)}.${extension}`);
  }
  return {
    read(key) {
      const file = attempt(() => readFileSync(pathOf(key)));
      const content = file?.subarray(hashBytes);
      return content && hash(content).equals(file!.subarray(0, hashBytes)) ? content : undefined;
    },
    write(key, content) {
      const draft = `${pathOf(key)}.${randomUUID()}`;
      attempt(() => {
        mkdirSync(directory, { recursive: true, mode: 0o700 });
        writeFileSync(draft, Buffer.concat([hash(content), content]));
        renameSync(draft, pathOf(key));
      });
      attempt(() => rmSync(draft, { force: true }));
    },
  };
}

function attempt<T>(action: () => T): T | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}
