import { type ChildProcess, spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

export function scratchDirectory(): { path: string; remove(): void } {
  const path = mkdtempSync(join(tmpdir(), 'tunefarm-test-'));
  return { path, remove: () => rmSync(path, { recursive: true, force: true }) };
}

/** Below the ports that the system hands out, so that no other socket gets it while its server is down. */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = randomInt(12_000, 32_000);
    const server = createServer().listen(port, '127.0.0.1');
    try {
      await once(server, 'listening');
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === 'EADDRINUSE') continue;
      throw error;
    }
    await new Promise((resolve) => server.close(resolve));
    return port;
  }
}

/** Polls until `look` gives something truthy. */
export async function until<T>(
  look: () => T | Promise<T>,
  timeoutMs = 100_000,
): Promise<NonNullable<Exclude<T, false>>> {
  for (const end = Date.now() + timeoutMs; Date.now() < end; await sleep(50)) {
    const found = await look();
    if (found) return found as NonNullable<Exclude<T, false>>;
  }
  throw new Error(`Still waiting after ${timeoutMs} ms for ${look}`);
}

const running = new Set<ChildProcess>();

/** Gently at first, so that a farm stops its Postgres. */
export async function stopLeftovers(): Promise<void> {
  const stopping = [...running].map(async (child) => {
    const force = setTimeout(() => child.kill('SIGKILL'), 30_000);
    child.kill('SIGTERM');
    await once(child, 'exit');
    clearTimeout(force);
  });
  await Promise.all(stopping);
}

export function startProcess(
  command: string,
  args: string[],
  options: { env?: NodeJS.ProcessEnv; cwd?: string } = {},
) {
  const child = spawn(command, args, { ...options, stdio: ['ignore', 'pipe', 'pipe'] });
  child.on('spawn', () => running.add(child)).on('exit', () => running.delete(child));
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  let hasEnded = false;
  const ended = once(child, 'close').then(([status]) => {
    hasEnded = true;
    return { status: status as number | null, ...output };
  });
  return {
    pid: child.pid!,
    output,
    ended,
    hasEnded: () => hasEnded,
    /** Fails at once if the process ends first. */
    printed: (pattern: RegExp) =>
      until(() => {
        const match = pattern.exec(output.stdout + output.stderr);
        if (!match && hasEnded)
          throw new Error(`It ended without printing ${pattern}:\n${output.stdout}${output.stderr}`);
        return match;
      }),
    stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      return ended;
    },
  };
}

export async function startRedis(givenPort?: number) {
  const port = givenPort ?? (await freePort());
  const redis = startProcess('redis-server', ['--port', String(port), '--bind', '127.0.0.1', '--save', '']);
  await redis.printed(/Ready to accept/);
  return { url: `redis://127.0.0.1:${port}`, port, stop: redis.stop };
}
