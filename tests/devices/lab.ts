// A farm in this process, with agents in processes of their own.
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join } from 'node:path';
import { afterAll, afterEach, onTestFinished } from 'vitest';
import { root } from '../../scripts/workspace.mjs';
import { startCli } from '../support/cli.ts';
import { startServices, type TestFarm } from '../support/farm.ts';
import { buildFaultDriver } from '../support/fault-driver.ts';
import { scratchDirectory, type startProcess, until } from '../support/processes.ts';
import { specFiles } from '../support/scripted-agent.ts';

/** So that a driver under another HOME need not compile everything again. */
export const sharedCache = { XDG_CACHE_HOME: process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache') };

export function put(path: string, content: string): string {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.draft`, content, { mode: 0o700 });
  renameSync(`${path}.draft`, path);
  return path;
}

function stoppedAtEnd<Running extends ReturnType<typeof startProcess>>(running: Running): Running {
  onTestFinished(() => running.stop('SIGKILL').then(() => {}));
  return running;
}

export const textOf = (log: string) => (existsSync(log) ? readFileSync(log, 'utf8') : '');

/** The process of each fault that the fault driver has logged. */
export function faultsIn(log: string): number[] {
  return [...textOf(log).matchAll(/^(\d+) fault$/gm)].map(([, pid]) => Number(pid));
}

export async function openLab() {
  const services = await startServices();
  const scratch = scratchDirectory();
  const driver = buildFaultDriver();
  let folders = 0;
  afterEach(services.stopFarms);
  afterAll(async () => {
    await services.stop();
    scratch.remove();
    driver.remove();
  });
  const newFolder = () => dirname(put(join(scratch.path, String(++folders), 'made'), ''));

  async function startFarm(options = {}) {
    const farm = await services.startFarm({
      agentPackageDirectory: join(root, 'apps/cli/dist/agent'),
      ...options,
    });
    const { secret: token } = await farm.api.tokens.create.mutate({ name: 'lab', role: 'agent' });
    const data = newFolder();
    return {
      ...farm,
      token,
      data,
      startAgent: (args: string[] = [], env = {}) =>
        stoppedAtEnd(startCli(['agent', '--url', farm.url, '--token', token, '--data', data, ...args], env)),
      /** Waits until a device gives this reason for not working. */
      waitsFor: (reason: RegExp) =>
        until(async () =>
          (await farm.api.devices.list.query()).find((device) => reason.test(device.reason ?? '')),
        ),
    };
  }

  function writeSpec(values: number[]): string {
    const folder = newFolder();
    // The pragma keeps variants from sharing a build, in which a fault's marker would hold for them all.
    const files = specFiles({ V: values }, {}, '#pragma OPENCL FP_CONTRACT ON\n');
    for (const [name, text] of Object.entries(files)) put(join(folder, name), text);
    return join(folder, 'scale.json');
  }

  return { startFarm, newFolder, writeSpec, driver };
}

export async function tune(farm: Pick<TestFarm, 'url' | 'adminToken'>, spec: string, ...args: string[]) {
  const remote = ['--url', farm.url, '--token', farm.adminToken, '--json'];
  const { stdout, stderr } = await stoppedAtEnd(startCli(['tune', spec, ...args, ...remote])).ended;
  if (!stdout) throw new Error(stderr);
  return JSON.parse(stdout);
}

/** By the value of V. */
export function outcomesOf(report: { models: { trials: { config: { V: number }; outcome: string }[] }[] }) {
  return Object.fromEntries(report.models[0]!.trials.map(({ config, outcome }) => [config.V, outcome]));
}
