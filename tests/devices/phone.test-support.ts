// A phone behind the stand-in for adb. Its state is a folder of files.
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { put, sharedCache } from './lab.ts';

export const serial = '38091FDJH00C5V';
const standIn = fileURLToPath(new URL('adb-stand-in.mjs', import.meta.url));

export function makePhone(folder, environment = {}) {
  const set = (files) => Object.entries(files).map(([name, text]) => put(join(folder, name), String(text)));
  const cat = (name) => `$(cat ${folder}/${name})`;
  const setEnvironment = (more) =>
    set({ environment: JSON.stringify({ ...sharedCache, ...environment, ...more }) });
  setEnvironment({});
  set({
    serial,
    state: 'device',
    boot_id: 0,
    booted: 1,
    thermal: 0,
    level: 80,
    'bin/getprop': `case $1 in *.abi) echo arm64-v8a;; *) echo ${cat('booted')};; esac`,
    'bin/dumpsys': `echo "Thermal Status: ${cat('thermal')}\n  status: 3\n  level: ${cat('level')}\n  scale: 100"`,
    'host/adb': `#!/bin/sh\nPHONE=${folder} exec ${process.execPath} ${standIn} "$@"`,
  });
  const noNdk = { ANDROID_HOME: '', ANDROID_NDK_HOME: '', ANDROID_NDK_ROOT: '' };
  return { set, setEnvironment, folder, env: { ...noNdk, PATH: `${folder}/host:${process.env.PATH}` } };
}
