// Apart from the index, because browsers import that.
import { linkSync, readFileSync, rmSync, writeFileSync } from 'node:fs';

/** Linux's record of a process, from its state on; null elsewhere, and when it is gone. */
function processRecord(pid: number): string[] | null {
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    return stat.slice(stat.lastIndexOf(')') + 2).split(' ');
  } catch {
    return null;
  }
}

/** A zombie does not run: in a container, nothing may ever collect it. */
export function isRunning(pid: number): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EPERM') return false;
  }
  return processRecord(pid)?.[0] !== 'Z';
}

/** With the start time, because pids are used again, and in a container always the same ones. */
function identityOf(pid: number): string {
  return `${pid} ${processRecord(pid)?.[19] ?? ''}`;
}

/** The pid of the live process that holds this lock. */
export function lockHolder(path: string): number | null {
  let identity: string;
  try {
    identity = readFileSync(path, 'utf8');
  } catch {
    return null;
  }
  const pid = Number.parseInt(identity, 10);
  return pid > 0 && isRunning(pid) && identityOf(pid) === identity ? pid : null;
}

/** Takes a lock file that lapses the moment its holder dies. Returns its release, or null when it is held. */
export function tryLock(path: string): (() => void) | null {
  const release = () => rmSync(path, { force: true });
  if (createWhole(path)) return release;
  if (lockHolder(path) !== null) return null;
  // Of several that find it lapsed, only one may remove it, or that one's new lock would be removed too.
  const releaseTakeover = tryLock(`${path}.takeover`);
  if (!releaseTakeover) return null;
  try {
    if (lockHolder(path) === null) release();
    return createWhole(path) ? release : null;
  } finally {
    releaseTakeover();
  }
}

// Through a link, so that nobody sees the file while it is still empty.
function createWhole(path: string): boolean {
  const draft = `${path}.${process.pid}`;
  writeFileSync(draft, identityOf(process.pid));
  try {
    linkSync(draft, path);
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false;
    return createExclusively(path);
  } finally {
    rmSync(draft);
  }
}

// Android and some shared folders allow no hard links.
function createExclusively(path: string): boolean {
  try {
    writeFileSync(path, identityOf(process.pid), { flag: 'wx' });
    return true;
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') return false;
    throw error;
  }
}
