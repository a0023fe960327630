import { type ChildProcessByStdio, spawn } from 'node:child_process';
import type { Readable, Writable } from 'node:stream';
import type { ShellCommand } from '../hosts/host.ts';

/** What a script printed. It is not complete when time ran out or the shell went away. */
export interface Answer {
  lines: string[];
  complete: boolean;
}

export interface Shell {
  ask(script: string, timeoutMs: number): Promise<Answer>;
  close(): void;
}

const connectingMs = 15_000;
const endMark = '\ntunefarm-end\n';

/**
 * One shell that stays, since a connection for each reading would cost more than the kernel that is timed.
 * A read that hangs costs only that process, where in ours it would hold a thread for good.
 */
export function openShell({ command, args }: ShellCommand): Shell {
  let child: ChildProcessByStdio<Writable, Readable, null> | null = null;
  let last: Promise<unknown> = Promise.resolve();
  let isClosed = false;

  function stop(): void {
    const pid = child?.exitCode === null && child.signalCode === null ? child.pid : undefined;
    child?.stdin.destroy();
    child = null;
    try {
      // With the command that it may be waiting for.
      if (pid) process.kill(process.platform === 'win32' ? pid : -pid, 'SIGKILL');
    } catch {
      // It has just ended.
    }
  }

  function exchange(script: string, timeoutMs: number): Promise<Answer> {
    const { stdin, stdout } = child!;
    return new Promise((resolve) => {
      let text = '';
      function finish() {
        clearTimeout(timer);
        stdout.off('data', collect).off('close', finish);
        const complete = text.endsWith(endMark);
        if (!complete) stop();
        resolve({ lines: text.replace(endMark, '').split('\n').filter(Boolean), complete });
      }
      function collect(chunk: string) {
        text += chunk;
        if (text.endsWith(endMark)) finish();
      }
      const timer = setTimeout(finish, timeoutMs);
      stdout.on('data', collect).on('close', finish);
      stdin.write(`{ ${script}\n} </dev/null 2>/dev/null; echo; echo ${endMark.trim()}\n`);
    });
  }

  async function ask(script: string, timeoutMs: number): Promise<Answer> {
    if (child?.stdout.closed) stop();
    if (!child && !isClosed) {
      child = spawn(command, args, { stdio: ['pipe', 'pipe', 'ignore'], detached: true, windowsHide: true });
      child.on('error', () => {}).stdin.on('error', () => {});
      child.stdout.setEncoding('utf8');
      await exchange(':', connectingMs);
    }
    return child ? exchange(script, timeoutMs) : { lines: [], complete: false };
  }

  return {
    ask(script, timeoutMs) {
      const answer = last.then(() => ask(script, timeoutMs));
      last = answer;
      return answer;
    },
    close() {
      isClosed = true;
      stop();
    },
  };
}
