import koffi from 'koffi';

const coreFileLimit = 4;
const setParentDeathSignal = 1;
const killSignal = 9;

/** An orderly exit would wait for a kernel that never ends, and would run the driver's teardown. */
export function die(): void {
  process.kill(process.pid, 'SIGKILL');
}

/** The runner ends with its parent, whatever it is doing, and its crashes leave no core files. */
export function tieToParent(): void {
  process.stdin.on('end', die).on('error', die);
  // The agent decides what an interrupt means. On Windows it reaches every process of the console.
  process.on('SIGINT', () => {});
  if (process.platform === 'win32') return;
  const self = koffi.load(null);
  // Out of the terminal's reach: a compiler catches Ctrl-C, and that would look like a variant's crash.
  // Not a whole new session, which Linux would schedule apart from the agent, ignoring its `nice`.
  self.func('int setpgid(int, int)')(0, 0);
  self.func('int setrlimit(int, const void*)')(coreFileLimit, Buffer.alloc(16));
  if (process.platform === 'linux' || process.platform === 'android') {
    // The end of stdin goes unseen while a driver blocks the main thread.
    self.func('int prctl(int, ...)')(setParentDeathSignal, 'unsigned long', killSignal);
  }
}
