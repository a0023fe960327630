import { byteSize, type Figures, type Plan, type Problem, type Profile } from '@tunefarm/plan';

export interface Run {
  problem: Problem;
  /** The direct algorithm's count. */
  flops: number | null;
  /** The family does less arithmetic than that, as Winograd's do. */
  savesFlops: boolean;
  plan: Pick<Plan, 'buffers' | 'images'>;
  timeMs: number;
}

export type Roofline = { summary: string } & (
  | { bound: null }
  | {
      bound: 'compute' | 'memory';
      /** Of the limit. Past 1 where arithmetic is saved, or where the probes did not reach the true limit. */
      share: number;
      limitGflops: number;
      /** FLOPs for each byte that must move: every input once in, and every output once out. */
      intensity: number;
      gbPerSecond: number;
      /** The problem fits a cache, so that cache's rate is the limit. */
      cached: boolean;
    }
);

export function attainableGflops(peakGflops: number, intensity: number, gbPerSecond: number): number {
  return Math.min(peakGflops, intensity * gbPerSecond);
}

/** A problem between two measured sizes gets the better rate of the two, as a limit must not be too low. */
function rateAt(
  bytes: number,
  copies: Figures['copyRates'],
  { bufferGbPerSecond, cacheBytes }: Profile,
): number {
  const from = Math.max(
    0,
    copies.findLastIndex((copy) => copy.bytes <= bytes),
  );
  const fitsNearest = bytes <= (cacheBytes?.value?.[0] ?? 0);
  const nearest = fitsNearest ? (bufferGbPerSecond?.value ?? 0) : 0;
  return Math.max(nearest, ...copies.slice(from).map(({ gbPerSecond }) => gbPerSecond));
}

function whyUnknown({ problem, flops, plan }: Run, { peakGflops, copyRates }: Profile): string | undefined {
  if (!flops) return 'the kernel has no FLOP count';
  if (problem.arithmetic === 'half' || plan.buffers.some(({ type }) => type === 'double'))
    return 'the peak is measured in floats, and this problem computes in another precision';
  if (!peakGflops || !copyRates) return 'the device model has no profile ("tunefarm probe" measures one)';
  if (peakGflops.value === undefined)
    return `the probe of the peak was inconclusive (${peakGflops.inconclusive})`;
  return copyRates.inconclusive && `the probe of the bandwidth was inconclusive (${copyRates.inconclusive})`;
}

export function rooflineOf(run: Run, profile: Profile): Roofline {
  const unknown = whyUnknown(run, profile);
  if (unknown) return { bound: null, summary: `unknown: ${unknown}` };
  const [flops, peak, copies] = [run.flops!, profile.peakGflops!.value!, profile.copyRates!.value!];
  const given = [...run.plan.buffers, ...run.plan.images].filter(({ role }) => role !== 'scratch');
  const footprint = given.reduce((sum, memory) => sum + byteSize(memory), 0);
  const moved = given.reduce(
    (sum, memory) => sum + (memory.role === 'inout' ? byteSize(memory) : 0),
    footprint,
  );
  const intensity = flops / Math.max(1, moved);
  const gbPerSecond = rateAt(footprint, copies, profile);
  const limitGflops = attainableGflops(peak, intensity, gbPerSecond);
  const bound = limitGflops < peak ? 'memory' : 'compute';
  const cached = gbPerSecond > 1.25 * copies.at(-1)!.gbPerSecond;
  const share = flops / run.timeMs / 1e6 / limitGflops;

  const limit =
    bound === 'compute'
      ? `the peak of ${Math.round(peak)} GFLOPS`
      : `${Number(gbPerSecond.toPrecision(3))} GB/s${cached ? ', the rate of a cache that the problem fits' : ''}`;
  const remark =
    run.savesFlops && bound === 'compute'
      ? ' (by the direct algorithm’s FLOPs: this family does fewer, so it can pass 100%)'
      : share > 1.05 && ' (faster than the probes: check the FLOP count, or probe again on an idle device)';
  const percent = share < 0.01 ? 'under 1' : Math.round(100 * share);
  const summary = `${bound}-bound, at ${percent}% of ${limit}${remark || ''}`;
  return { bound, share, limitGflops, intensity, gbPerSecond, cached, summary };
}
