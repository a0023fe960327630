import { readFileSync } from 'node:fs';
import { hostname } from 'node:os';

export interface ShellCommand {
  command: string;
  args: string[];
}

/** The machine that has the devices: the agent's own, or one behind adb or ssh. */
export interface Host {
  name: string;
  remote: boolean;
  /** Starts a shell there, which reads its commands from stdin. */
  shell: ShellCommand;
  sysfs: string;
  /** Changes when the machine restarts, and is the same by whichever name it is reached. */
  bootId(): string;
  /** Resolves once a runner can start there. Fails with LinkLost while the machine is away. */
  reach(): Promise<void>;
  /** Ends this agent's runners that a broken link has left behind. */
  endLeftovers(): Promise<void>;
}

export const bootIdPath = '/proc/sys/kernel/random/boot_id';

export function localHost(): Host {
  let bootId = hostname();
  try {
    bootId = readFileSync(bootIdPath, 'utf8').trim();
  } catch {
    // Only Linux has one.
  }
  return {
    name: hostname(),
    remote: false,
    shell: { command: 'sh', args: [] },
    sysfs: process.env.TUNEFARM_SYSFS || '/sys',
    bootId: () => bootId,
    reach: async () => {},
    endLeftovers: async () => {},
  };
}
