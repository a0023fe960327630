import {
  type Curve,
  type CurvePoint,
  type DeviceInfo,
  type Finding,
  InputError,
  type OkResult,
  type ProbeReport,
  type Profile,
  type TrialResult,
} from '@tunefarm/plan';
import { cacheProbes } from './caches.ts';
import { inconclusive, noisy } from './curves.ts';
import { reads } from './reads.ts';
import { registers } from './registers.ts';
import { copy, overheads, peak } from './throughput.ts';
import type { DeviceProbe, Setting } from './types.ts';
import { alus, warp } from './warps.ts';

/** In the order in which they run: first what the roofline needs. */
export const deviceProbes: readonly DeviceProbe[] = [
  peak,
  copy,
  reads,
  ...cacheProbes,
  warp,
  alus,
  registers,
  overheads,
];

export function findProbe(name: string): DeviceProbe {
  const probe = deviceProbes.find((each) => each.name === name);
  if (!probe) throw new InputError(`There is no probe "${name}".`);
  return probe;
}

/** The report of a probe that has no curves to go by. */
export function spoiledReport({ figures }: DeviceProbe, reason: string): ProbeReport {
  return { curves: [], findings: Object.fromEntries(figures.map((name) => [name, inconclusive(reason)])) };
}

/** Whether running the probe again might settle what it left open. */
export const wasDisturbed = ({ findings }: ProbeReport) =>
  Object.values(findings).some((finding) => finding.inconclusive === noisy);

export type Measured =
  Pick<OkResult, 'outcome' | 'samples' | 'measurements'> | Exclude<TrialResult, OkResult>;

function pointsFrom({ readBack }: DeviceProbe, { x, yOf }: Setting, result: Measured): CurvePoint[] {
  if (result.outcome !== 'ok') return [];
  if (readBack !== undefined) {
    const values = Array.from({ length: x }, (_, index) => result.measurements[`${readBack}[${index}]`]);
    return values.flatMap((y, index) => (y === undefined ? [] : { x: index, y, noise: 0 }));
  }
  const [fastest, second] = result.samples.toSorted((a, b) => a - b);
  // One run alone proves nothing.
  return fastest ? [{ x, y: yOf(fastest), noise: second === undefined ? 1 : second / fastest - 1 }] : [];
}

/** From a result for each of the probe's settings. A launch that the driver refuses costs only its point. */
export function reportOf(
  probe: DeviceProbe,
  device: DeviceInfo,
  quick: boolean,
  results: Measured[],
): ProbeReport {
  const settings = probe.settings(device, quick);
  if (results.length !== settings.length)
    throw new InputError(`The probe has ${settings.length} plans, but ${results.length} results came.`);
  const failures = results.flatMap((result) => (result.outcome === 'ok' ? [] : [result]));
  const fatal =
    failures.length === results.length
      ? failures[0]
      : failures.find(({ outcome }) => outcome !== 'launch-error');
  if (fatal)
    return spoiledReport(
      probe,
      `it failed (${fatal.outcome}): ${fatal.message.split('\n')[0]!.slice(0, 200)}`,
    );
  const curves = [...new Set(settings.map(({ curve }) => curve))].map(
    (name): Curve => ({
      name,
      points: settings.flatMap((setting, index) =>
        setting.curve === name ? pointsFrom(probe, setting, results[index]!) : [],
      ),
    }),
  );
  return { curves, findings: probe.analyse(curves) };
}

/** Images have a cache of their own where theirs is far smaller than the nearest that buffers meet, and faster. */
function textureOnlyL1(profile: Profile): Finding<boolean> | undefined {
  const { textureCacheBytes, cacheBytes, textureGbPerSecond, bufferGbPerSecond } = profile;
  if (!textureCacheBytes) return undefined;
  const needed = [textureCacheBytes, cacheBytes, textureGbPerSecond, bufferGbPerSecond];
  if (needed.some((finding) => finding?.value === undefined)) {
    return inconclusive(textureCacheBytes.inconclusive ?? 'it needs the caches and the rates of both paths');
  }
  const isNearer = 4 * textureCacheBytes.value![0]! <= cacheBytes!.value![0]!;
  return { value: isNearer && textureGbPerSecond!.value! > bufferGbPerSecond!.value! };
}

export function profileOf(reports: ProbeReport[]): Profile {
  const profile: Profile = Object.assign({}, ...reports.map(({ findings }) => findings));
  const derived = textureOnlyL1(profile);
  return derived ? { ...profile, textureOnlyL1: derived } : profile;
}
