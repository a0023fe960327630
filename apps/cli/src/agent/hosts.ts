import { existsSync } from 'node:fs';
import { hostname } from 'node:os';
import { join, resolve } from 'node:path';
import {
  adbTransport,
  compileHere,
  driverEnvironment,
  findOnPath,
  type Host,
  localHost,
  remoteHost,
  runnerSource,
  sshTransport,
} from '@tunefarm/agent';
import { InputError } from '@tunefarm/plan';
import { hashBytes } from '@tunefarm/plan/hash';
import type { RunnerCommand } from '@tunefarm/runner';
import { openDataDirectory } from '../farm/data-directory.ts';
import { nodeRunners } from '../farm/local-devices.ts';
import { writeWhole } from '../files.ts';
import { agentFiles, hasKoffi } from '../installation.ts';
import { note } from '../print/text.ts';

export interface HostOptions {
  adb?: string;
  ssh?: string;
  runner?: string;
  data?: string;
}

const source = join(agentFiles, 'source', 'runner', 'c');

/** Names the remote host among this machine's agents, in a way that suits a file. Undefined for the local one. */
export function targetOf({ adb, ssh }: HostOptions): string | undefined {
  const target = adb === undefined ? ssh && `ssh-${ssh}` : `adb-${adb}`;
  return target?.replace(/[^\w.-]/g, '_');
}

/** `purpose` tells its runners from those of other commands on the same device. */
export async function chooseHost(
  options: HostOptions,
  purpose: string,
): Promise<{ host: Host; runners: RunnerCommand[] }> {
  const { adb, ssh, runner: binary } = options;
  if (adb === undefined && ssh === undefined)
    return { host: localHost(), runners: await localRunners(options) };
  const { host, runner } = remoteHost(adb === undefined ? sshTransport(ssh!) : adbTransport(adb), {
    origin: binary === undefined ? { source } : { binary },
    owner: `${hostname()} ${purpose}`,
    log: note,
  });
  return { host, runners: [runner] };
}

/** The C runner has only OpenCL. */
async function localRunners({ runner: binary, data }: HostOptions): Promise<RunnerCommand[]> {
  const env = driverEnvironment();
  if (binary !== undefined && !existsSync(binary)) throw new InputError(`There is no runner at ${binary}.`);
  if (binary !== undefined) return [{ command: resolve(binary), args: [], env }];
  if (hasKoffi) return nodeRunners();
  const text = runnerSource(source);
  const command = join(openDataDirectory(data), `runner-${hashBytes(text).slice(0, 12)}`);
  if (!existsSync(command)) {
    const compiler = findOnPath('cc');
    if (!compiler) {
      throw new InputError(
        `The farm has no ready runner for ${process.platform}-${process.arch}. Install a C compiler ` +
          '(Debian and Ubuntu: sudo apt-get install gcc; Termux: pkg install clang), and the agent builds one.',
      );
    }
    note(`Building the runner with ${compiler}.`);
    writeWhole(command, await compileHere(compiler, text), 0o700);
  }
  return [{ command, args: [], env }];
}
