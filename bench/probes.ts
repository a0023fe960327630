import { findKernel, limitedSpace, prunedSpace } from '@tunefarm/kernels';
import { findProbe, formatBytes, type Measured, reportOf } from '@tunefarm/kernels/probes';
import { type DeviceInfo, deviceScope, median, type Profile } from '@tunefarm/plan';
import { buildSpace } from '@tunefarm/space';
import { cliJson } from '@tunefarm/tests/support/cli';
import type { PlanDevice } from '@tunefarm/tests/support/plan-device';
import { scratchDirectory } from '@tunefarm/tests/support/processes';
import { onPlanDevice, sampleInterleaved, tuneWinner, type Winner } from './kernels-timing.ts';
import { spread } from './spread.ts';
import { verdict } from './verdict.ts';

interface Probed {
  info: DeviceInfo;
  profile: Profile;
  figures: { label: string; text: string }[];
  system: { cacheBytes: number[]; lineBytes: number | null } | null;
}

interface Counted {
  family: string;
  valid: number;
}

const pointwise = 'romou-k1-28-256-256';
const races = [
  { operation: 'gemm', problem: 'm=512,n=512,k=512' },
  { operation: 'conv2d', problem: pointwise },
];
const rounds = 31;
/** A cache shares its room with the code and the page tables, and the curve has four points in a doubling. */
const sizeTolerance = 1.5;

const percent = (share: number) => `${(100 * share).toFixed(2)}%`;

export async function benchProbes(budget = 32): Promise<void> {
  await reportPublished();
  const data = scratchDirectory();
  try {
    const start = performance.now();
    const [probed]: Probed[] = await cliJson(['probe', '--data', data.path]);
    console.log(
      `\nAll probes on ${probed!.info.name}, in ${((performance.now() - start) / 1000).toFixed(0)} s:`,
    );
    for (const { label, text } of probed!.figures) console.log(`  ${label.padEnd(17)}${text}`);
    compareCaches(probed!);
    await onPlanDevice(async (device) => {
      if (device.info.type === 'cpu') await reportWarpsOfCpu(device);
      for (const race of races) await comparePruning(device, probed!.profile, data.path, { ...race, budget });
    });
  } finally {
    data.remove();
  }
}

async function reportPublished(): Promise<void> {
  const count = (...more: string[]): Promise<{ valid: number; families: Counted[] }> =>
    cliJson(['space', 'conv2d', '--problem', pointwise, '--device', 'adreno-640', ...more]);
  const [whole, pruned] = await Promise.all([count('--no-pruning'), count()]);
  const line = (name: string, before: number, left: number) =>
    `  ${name.padEnd(24)}${before} -> ${left}: ${percent(1 - left / before)} pruned`;
  console.log(`${pointwise} on the Adreno 640's published profile (the paper prunes 99% of its own space):`);
  for (const [index, { family, valid }] of pruned.families.entries())
    console.log(line(family, whole.families[index]!.valid, valid));
  console.log(
    `${line('all', whole.valid, pruned.valid)}; over 90%: ${verdict(pruned.valid < 0.1 * whole.valid)}`,
  );
}

function compareCaches({ profile, system }: Probed): void {
  if (!system) {
    console.log('The operating system reports no caches of this device.');
    return;
  }
  for (const [level, reported] of system.cacheBytes.entries()) {
    const found = profile.cacheBytes?.value?.[level];
    const isNear = found !== undefined && Math.max(found / reported, reported / found) <= sizeTolerance;
    // Further levels are shared with other cores, and in a virtual machine with other guests.
    const target = level < 2 ? `; within ${sizeTolerance}x: ${verdict(isNear)}` : '';
    console.log(
      `L${level + 1}: probed ${found ? formatBytes(found) : 'nothing'}, reported ${formatBytes(reported)}${target}`,
    );
  }
  const line = profile.lineBytes?.value;
  console.log(
    `Line: probed ${line ?? 'nothing'}, reported ${system.lineBytes}: ${verdict(line === system.lineBytes)}`,
  );
}

/** The farm spares a CPU this probe. Here it runs all the same, to show that the analyser finds no warp. */
async function reportWarpsOfCpu(device: PlanDevice): Promise<void> {
  const probe = findProbe('warp');
  const results: Measured[] = [];
  for (const { plan } of probe.settings(device.info, true)) {
    const loaded = await device.load(plan, {});
    const samples: number[] = [];
    while (samples.length < 4) samples.push(await loaded.run());
    await loaded.release();
    results.push({ outcome: 'ok', samples, measurements: {} });
  }
  const found = reportOf(probe, device.info, true, results).findings.warpSize!;
  const text = found.inconclusive === undefined ? found.value : `inconclusive (${found.inconclusive})`;
  console.log(`The warp probe, made to run on the CPU: ${text}: ${verdict(found.value === undefined)}`);
}

function survives({ family: name, problem, config }: Winner, info: DeviceInfo, profile: Profile): boolean {
  const { operation, families } = findKernel(name);
  const scope = { ...problem, ...deviceScope(info) };
  const definition = limitedSpace(operation, families[0]!, problem, {});
  const { space } = prunedSpace(definition, families[0]!.usage?.(problem), profile, (each) =>
    buildSpace(each, scope),
  );
  return space.contains(space.pointOf(config)!);
}

async function comparePruning(
  device: PlanDevice,
  profile: Profile,
  data: string,
  race: Parameters<typeof tuneWinner>[1],
) {
  async function search(...more: string[]) {
    let report = { valid: 0, roofline: '' };
    const winner = await tuneWinner(async (args) => {
      const [model] = (await cliJson(['tune', ...args, '--no-transfer', ...more, '--data', data])).models;
      report = { valid: model.valid, roofline: model.best.roofline.summary };
      return model;
    }, race);
    return { ...winner, ...report };
  }
  const whole = await search('--no-pruning');
  const pruned = await search();
  const [wholeMs, prunedMs] = await sampleInterleaved(device, [whole, pruned], rounds);
  const isKept = survives(whole, device.info, profile);
  const isMet = isKept || median(prunedMs) <= 1.05 * median(wholeMs);
  // On a CPU, the other rules prune next to nothing.
  const outcome = profile.fastWidths?.value ? verdict(isMet) : 'MISSED (the access width rule was skipped)';
  console.log(`\n${race.operation} ${race.problem}, ${race.budget} trials each way:`);
  console.log(
    `  ${whole.valid} -> ${pruned.valid} configs: ${percent(1 - pruned.valid / whole.valid)} pruned`,
  );
  console.log(
    `  unpruned: ${whole.family}, ${spread(wholeMs, 3, ' ms')}; the rules ${isKept ? 'keep' : 'prune'} this config`,
  );
  console.log(`  pruned:   ${pruned.family}, ${spread(prunedMs, 3, ' ms')}; ${pruned.roofline}`);
  console.log(`  a config within 5% of the unpruned best is kept: ${outcome}`);
}
