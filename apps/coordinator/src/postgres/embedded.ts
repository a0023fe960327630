import { spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { closeSync, existsSync, openSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isRunning } from '@tunefarm/plan/process';
import pg from 'pg';
import { StartError } from '../errors.ts';
import { clusterCommand, createCluster, databaseUser, hasCluster, takeOverCluster } from './cluster.ts';

export interface EmbeddedPostgres {
  url: string;
  stop(): Promise<void>;
}

/** Starts Postgres on `dataDirectory`, which the caller must have to itself. */
export async function startEmbeddedPostgres(dataDirectory: string): Promise<EmbeddedPostgres> {
  const cluster = join(dataDirectory, 'postgres');
  const passwordFile = join(dataDirectory, 'postgres-password');
  if (!hasCluster(cluster)) {
    writeFileSync(passwordFile, randomBytes(24).toString('hex'), { mode: 0o600, flush: true });
    await createCluster(cluster, readFileSync(passwordFile, 'utf8'));
  }
  if (!existsSync(passwordFile))
    throw new StartError(`${passwordFile} is missing. Restore it beside the database.`);
  takeOverCluster(cluster);
  const password = readFileSync(passwordFile, 'utf8').trim();
  const urlOf = (port: number) => `postgresql://${databaseUser}:${password}@127.0.0.1:${port}/postgres`;

  await stopLeftover(cluster);
  const port = await freePort();
  const logFile = join(dataDirectory, 'postgres.log');
  let pid = await launch(cluster, port, logFile, urlOf(port));
  let restart: Promise<unknown> | null = null;
  const watch = setInterval(() => {
    if (restart || isRunning(pid)) return;
    restart = launch(cluster, port, logFile, urlOf(port))
      .then((next) => (pid = next))
      // Its old backends may take a moment to leave; the next round tries again.
      .catch(() => {})
      .finally(() => (restart = null));
  }, 1000).unref();
  // It is detached, and would outlive a process that quits at a second Ctrl-C.
  const onExit = () => askToStop(pid);
  process.once('exit', onExit);
  return {
    url: urlOf(port),
    async stop() {
      clearInterval(watch);
      await restart;
      process.off('exit', onExit);
      await shutDown(pid);
    },
  };
}

/** After kill -9 of the farm its Postgres runs on; after a reboot the pid in its file is someone else's. */
async function stopLeftover(cluster: string): Promise<void> {
  const pidFile = join(cluster, 'postmaster.pid');
  if (!existsSync(pidFile)) return;
  const pid = Number.parseInt(readFileSync(pidFile, 'utf8'), 10);
  if (pid > 0 && isRunning(pid) && commandLineOf(pid).includes(clusterName(cluster))) return shutDown(pid);
  // Postgres would take a zombie, or a stranger with that pid, for a live server. The file's other lines
  // stay, because by them it finds backends that outlived their server.
  if (pid > 0) writeFileSync(pidFile, readFileSync(pidFile, 'utf8').replace(/^\d+/, String(2 ** 31 - 1)));
  else rmSync(pidFile);
}

/** Marks the server's command line. It holds when the directory is moved, and a copy has another. */
function clusterName(cluster: string): string {
  const { dev, ino } = statSync(cluster);
  return `tunefarm-${dev}-${ino}-`;
}

function commandLineOf(pid: number): string {
  if (existsSync('/proc/self')) return readFileSync(`/proc/${pid}/cmdline`, 'utf8');
  return spawnSync('ps', ['-ww', '-o', 'args=', '-p', String(pid)], { encoding: 'utf8' }).stdout ?? '';
}

async function launch(cluster: string, port: number, logFile: string, url: string): Promise<number> {
  const { file, dataPath, options } = clusterCommand('postgres', cluster);
  const settings = {
    listen_addresses: '127.0.0.1',
    unix_socket_directories: '',
    jit: 'off',
    // It shares its cores with the coordinator, and perhaps with a device that is being timed. At the defaults,
    // each minute's vacuum and analysis take one of them for seconds.
    default_statistics_target: 10,
    autovacuum_vacuum_cost_delay: '10ms',
    cluster_name: clusterName(cluster),
  };
  const flags = Object.entries(settings).flatMap(([name, value]) => ['-c', `${name}=${value}`]);
  const log = openSync(logFile, 'w', 0o600);
  // Detached, so that Ctrl-C does not reach it before the coordinator has stored its last results.
  const server = spawn(file, ['-D', dataPath, '-p', String(port), ...flags], {
    ...options,
    detached: true,
    stdio: ['ignore', log, log],
  });
  closeSync(log);
  server.unref();
  let failure: string | undefined;
  server.on('error', (error) => (failure = error.message));
  // Recovery after a crash may take long, so there is no time limit while the server lives.
  while (failure === undefined && server.exitCode === null && server.signalCode === null) {
    const client = new pg.Client(url).on('error', () => {});
    try {
      await client.connect();
      return server.pid!;
    } catch (error) {
      if ((error as { code?: string }).code === '28P01') {
        await shutDown(server.pid!);
        failure = 'the file postgres-password does not hold its password';
      }
      await sleep(15);
    } finally {
      await client.end();
    }
  }
  failure ??= readFileSync(logFile, 'utf8').trim().split('\n').slice(-5).join('\n');
  throw new StartError(`Postgres did not start in ${cluster}: ${failure}`);
}

function askToStop(pid: number): void {
  // SIGINT is Postgres's fast shutdown: it ends connections and writes a checkpoint.
  if (isRunning(pid)) process.kill(pid, 'SIGINT');
}

async function shutDown(pid: number): Promise<void> {
  askToStop(pid);
  while (isRunning(pid)) await sleep(10);
}

function freePort(): Promise<number> {
  return new Promise((resolve, reject) => {
    const server = createServer().on('error', reject);
    server.listen(0, '127.0.0.1', () => {
      const { port } = server.address() as AddressInfo;
      server.close(() => resolve(port));
    });
  });
}
