import { spawnSync } from 'node:child_process';
import { readIfPresent } from './files.ts';

export interface SystemCaches {
  /** The caches that hold data, nearest first. */
  cacheBytes: number[];
  lineBytes: number | null;
}

function fromSysfs(): SystemCaches {
  const read = (index: number, name: string) =>
    Buffer.from(readIfPresent(`/sys/devices/system/cpu/cpu0/cache/index${index}/${name}`) ?? [])
      .toString()
      .trim();
  const ofData = [0, 1, 2, 3, 4].filter((index) => ['Data', 'Unified'].includes(read(index, 'type')));
  return {
    cacheBytes: ofData.map((index) => 1024 * Number.parseInt(read(index, 'size'), 10)).filter(Boolean),
    lineBytes: Number(read(0, 'coherency_line_size')) || null,
  };
}

function fromCommand(command: string[], sizes: string[], line: string): SystemCaches {
  const ask = (name: string) =>
    Number(spawnSync(command[0]!, [...command.slice(1), name], { encoding: 'utf8' }).stdout);
  return { cacheBytes: sizes.map(ask).filter((bytes) => bytes > 0), lineBytes: ask(line) || null };
}

/** What the operating system says of this machine's CPU; null where it says nothing. */
export function systemCaches(): SystemCaches | null {
  const sources = [
    fromSysfs,
    () =>
      fromCommand(
        ['getconf'],
        ['LEVEL1_DCACHE_SIZE', 'LEVEL2_CACHE_SIZE', 'LEVEL3_CACHE_SIZE'],
        'LEVEL1_DCACHE_LINESIZE',
      ),
    () =>
      fromCommand(
        ['sysctl', '-n'],
        ['hw.l1dcachesize', 'hw.l2cachesize', 'hw.l3cachesize'],
        'hw.cachelinesize',
      ),
  ];
  for (const source of sources) {
    const caches = source();
    if (caches.cacheBytes.length > 0) return caches;
  }
  return null;
}
