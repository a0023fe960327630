import { shellWord } from '@tunefarm/plan';
import { hashBytes } from '@tunefarm/plan/hash';
import { LinkLost, type RunnerCommand } from '@tunefarm/runner';
import { bootIdPath, type Host } from './host.ts';
import { createInstaller, type RunnerOrigin } from './install.ts';
import { runScript, runTool, type Transport } from './transport.ts';

const answerMs = 20_000;

interface Options {
  origin: RunnerOrigin;
  /** Tells this agent's runners from others' on the device. It must be the same after a restart. */
  owner: string;
  log(message: string): void;
}

/** What the runner is given of the agent's environment. */
export function driverEnvironment(): Record<string, string> {
  const { TUNEFARM_OPENCL_LIBRARY, TUNEFARM_DRIVER_PATH } = process.env;
  return {
    ...(TUNEFARM_OPENCL_LIBRARY && { TUNEFARM_OPENCL_LIBRARY }),
    // Only for the runner, because a vendor's folder on this path breaks Termux's other programs.
    ...(TUNEFARM_DRIVER_PATH && { LD_LIBRARY_PATH: TUNEFARM_DRIVER_PATH }),
  };
}

/** Nothing is asked of the device before `host.reach`, which also puts the runner there. */
export function remoteHost(
  transport: Transport,
  { origin, owner, log }: Options,
): { host: Host; runner: RunnerCommand } {
  const { path, install } = createInstaller(transport, origin, log);
  const roll = `${transport.folder}/roll-${hashBytes(owner).slice(0, 12)}`;
  const settings = Object.entries(driverEnvironment()).map(
    ([name, value]) => `export ${name}=${shellWord(value)}; `,
  );
  let bootId = transport.target;

  async function survey(): Promise<(name: string) => string> {
    const questions = {
      boot: `cat ${bootIdPath}`,
      machine: 'uname -m',
      abi: 'getprop ro.product.cpu.abi',
      booted: 'getprop sys.boot_completed',
      compiler: 'command -v cc',
      runner: `ls ${path}`,
    };
    const script = Object.entries(questions).map(([name, command]) => `echo "${name}=$(${command})"`);
    const { output } = await runScript(transport, `exec 2>/dev/null; ${script.join('; ')}`, answerMs);
    return (name) => new RegExp(`^${name}=(.*)$`, 'm').exec(output)?.[1] ?? '';
  }

  const host: Host = {
    name: transport.target.replace(/^(ssh:\/\/)?(.*@)?/, ''),
    remote: true,
    shell: transport.commandFor('exec sh'),
    sysfs: '/sys',
    bootId: () => bootId,
    async reach() {
      if (transport.revive) await runTool(transport.revive, answerMs);
      const said = await survey();
      // adb answers long before the rest of Android has started, and has left the processor alone.
      if (said('abi') && said('booted') !== '1') throw new LinkLost('it is still starting');
      bootId = said('boot') || transport.target;
      if (said('runner')) return;
      await install({ machine: said('machine'), abi: said('abi'), hasCompiler: said('compiler') !== '' });
    },
    async endLeftovers() {
      await runScript(transport, `${path} --end ${roll}`, answerMs);
    },
  };
  const command = transport.commandFor(`${settings.join('')}exec ${path} --roll ${roll}`);
  return { host, runner: { ...command, remote: true } };
}
