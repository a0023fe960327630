import { CertificateError, connect, type Host, openMeter, openSensors, RefusedError } from '@tunefarm/agent';
import { findKernel, withSpirv, withSpirvReference } from '@tunefarm/kernels';
import { type DeviceInfo, deviceScope, messageOf, type TrialResult, targetTitles } from '@tunefarm/plan';
import { listDevices, type RunnerCommand } from '@tunefarm/runner';
import { buildSpace, nearestValid } from '@tunefarm/space';
import { chooseHost, type HostOptions } from '../agent/hosts.ts';
import { dataDirectoryPath, readAddress } from '../farm/data-directory.ts';
import { type FarmOptions, remoteFarm } from '../farm/with-farm.ts';
import { formatMs, print, printJson } from '../print/text.ts';

interface Check {
  subject: string;
  status: 'ok' | 'failed' | 'skipped';
  detail: string;
  advice?: string;
}

const driverAdvice = {
  opencl:
    'Install the OpenCL driver of your GPU, or PoCL to use the CPU (Debian and Ubuntu: sudo apt-get install pocl-opencl-icd).\n' +
    'If the library is somewhere else, name it in TUNEFARM_OPENCL_LIBRARY.',
  vulkan:
    'Install the Vulkan 1.1 driver of your GPU (Debian and Ubuntu: sudo apt-get install mesa-vulkan-drivers).\n' +
    'If the loader is somewhere else, name it in TUNEFARM_VULKAN_LIBRARY.',
};

export async function run(options: FarmOptions & HostOptions & { json?: boolean }): Promise<void> {
  const checks: Check[] = [];
  function add(check: Check) {
    checks.push(check);
    const lines = [`${check.subject}: ${check.detail}`, ...(check.advice ? [check.advice] : [])].join('\n');
    if (!options.json) print(`${check.status.padEnd(8)}${lines.replaceAll('\n', `\n${' '.repeat(8)}`)}`);
  }

  const { host, runners } = await chooseHost(options, 'doctor');
  const trouble = await host.reach().then(() => null, messageOf);
  if (host.remote)
    add({ subject: host.name, status: trouble ? 'failed' : 'ok', detail: trouble ?? 'it has the runner' });
  const listings = await Promise.all(
    (trouble ? [] : runners).map(async (runner) => ({ runner, ...(await listDevices(runner)) })),
  );
  const devices = listings.flatMap((listing) => listing.devices);
  for (const { runner, devices: own, cards, attempts } of listings) {
    const subject = targetTitles[runner.api ?? 'opencl'];
    const tried = attempts.map(({ library, error }) => `${library}: ${error ?? 'loaded'}`).join('\n');
    const detail = `no library has a device\n${tried}`;
    if (own.length > 0) add({ subject, status: 'ok', detail: tried });
    else if (devices.length > 0) add({ subject, status: 'skipped', detail });
    else add({ subject, status: 'failed', detail, advice: driverAdvice[runner.api ?? 'opencl'] });
    for (const [index, device] of own.entries()) {
      add(await checkDevice(runner, device, index));
      add(await checkSensors(host, device, cards[index] ?? null));
    }
  }
  add(await checkCoordinator(options));

  const ok = checks.every((check) => check.status !== 'failed');
  if (options.json)
    printJson({ ok, libraries: listings.flatMap(({ attempts }) => attempts), devices, checks });
  if (!ok) process.exitCode = 1;
}

/** Builds, verifies and times a small gemm, as a sweep would. */
async function runKernel(
  runner: RunnerCommand,
  device: DeviceInfo,
  deviceIndex: number,
): Promise<TrialResult> {
  const { operation, families } = findKernel('gemm/tiled');
  const [family] = families;
  const problem = operation.completeProblem({ m: 64, n: 64, k: 64 });
  const space = buildSpace(family!.space(problem), { ...problem, ...deviceScope(device) });
  const config = space.configOf(nearestValid(space, family!.defaultConfig(problem))!);
  const meter = await openMeter({ runner, deviceIndex, lanes: 1 });
  const results: TrialResult[] = [];
  const batch = {
    key: 'doctor',
    workload: withSpirvReference(operation.workload(problem, device.api)),
    plans: [withSpirv(family!.plan(problem, config, device.api))],
    deadlines: { buildMs: 60_000, runMs: 10_000 },
    bestMs: null,
    readFile: () => Promise.reject(new Error('A built-in workload has no files.')),
  };
  await meter.measure(batch, (_index, result) => results.push(result)).finally(() => meter.close());
  return results[0]!;
}

async function checkDevice(runner: RunnerCommand, device: DeviceInfo, index: number): Promise<Check> {
  const subject = `${device.name} (${device.type}, driver ${device.driverVersion})`;
  const advice =
    'The driver cannot run a plain kernel. Update or reinstall it, and check that this user may use the GPU (on Linux, the groups render and video).';
  try {
    const result = await runKernel(runner, device, index);
    if (result.outcome !== 'ok')
      return { subject, status: 'failed', detail: `${result.outcome}: ${result.message}`, advice };
    return {
      subject,
      status: 'ok',
      detail: [`a 64×64 gemm is correct, and takes ${formatMs(result.timeMs)}`, ...result.notes].join('\n'),
    };
  } catch (error) {
    return { subject, status: 'failed', detail: messageOf(error), advice };
  }
}

async function checkSensors(host: Host, device: DeviceInfo, card: number | null): Promise<Check> {
  const sensors = openSensors(host, { ...device, card });
  const { temperatureC, throttled, clockMHz, batteryPercent, charging, powerW } = await sensors
    .read()
    .finally(sensors.close);
  const readings = [
    temperatureC !== undefined && `${Math.round(temperatureC)} °C`,
    throttled && 'throttled',
    clockMHz !== undefined && `${Math.round(clockMHz)} MHz`,
    batteryPercent !== undefined &&
      `battery at ${Math.round(batteryPercent)}%${charging ? ' and charging' : ''}`,
    powerW !== undefined && `${powerW.toFixed(1)} W`,
  ].filter(Boolean);
  const advice =
    "Energy cannot be measured. That takes a card's or a board's power sensor, leave to read RAPL, or a battery that is discharging.";
  return {
    subject: 'Its sensors',
    status: readings.length > 0 ? 'ok' : 'skipped',
    detail: readings.join(', ') || 'none can be read',
    ...(powerW === undefined && { advice }),
  };
}

async function checkCoordinator(options: FarmOptions): Promise<Check> {
  const subject = 'Coordinator';
  const directory = dataDirectoryPath(options.data);
  const address = readAddress(directory);
  const url = options.url ?? (options.data === undefined ? process.env.TUNEFARM_URL : undefined);
  const hasToken = Boolean(options.token ?? process.env.TUNEFARM_TOKEN);
  const farm =
    url && !hasToken
      ? connect(url, 'none', options.ca)
      : (remoteFarm(options) ?? (address && connect(address.url, address.token)));
  if (!farm)
    return {
      subject,
      status: 'skipped',
      detail: `none runs on ${directory}`,
      advice: '"tunefarm up" starts one; --url checks another.',
    };
  try {
    const { role } = await farm.call((api) =>
      api.tokens.me.query(undefined, { signal: AbortSignal.timeout(10_000) }),
    );
    return { subject, status: 'ok', detail: `${farm.url} accepts the token, with the role ${role}` };
  } catch (error) {
    if (error instanceof RefusedError && error.status === 401) {
      const advice =
        'On the coordinator’s machine, "tunefarm token create --role agent" makes one. Pass it as --token.';
      return {
        subject,
        status: 'failed',
        detail: `${farm.url} answers, but ${hasToken ? 'refuses the token' : 'needs a token'}`,
        advice,
      };
    }
    if (error instanceof CertificateError) return { subject, status: 'failed', detail: error.message };
    const advice =
      'Check the address, and that the farm is up. It listens only to its own machine unless started with "--host 0.0.0.0".';
    return { subject, status: 'failed', detail: messageOf(error), advice };
  }
}
