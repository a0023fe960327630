import { type Lease, type PackedPlan, type TrialResult, unpackPlan, unpackWorkload } from '@tunefarm/plan';
import type { OpenDevice } from './devices.ts';
import type { ReadFile } from './file-cache.ts';
import type { Link } from './link.ts';
import { type Batch, WorkloadError } from './measure/types.ts';
import type { LeaseEnd, Reported } from './spool/journal.ts';
import { suspectOf } from './spool/suspects.ts';
import { inTurn } from './turns.ts';

/** `onRunning` gets indices into the lease. */
type Hooks = Required<Pick<Batch, 'signal' | 'onWait' | 'onRunning'>> & {
  onResult(reported: Reported): void;
};

/** Measures all of a lease but what has been found to take the device down. */
export async function measureLease(
  link: Link,
  device: OpenDevice,
  lease: Lease,
  hooks: Hooks,
): Promise<LeaseEnd> {
  const { meter, host, card } = device;
  const onReference = link.suspects.verdict(suspectOf(lease, -1));
  if (onReference)
    throw new WorkloadError(`The reference cannot be used: ${onReference}. Choose a smaller problem.`);

  const names = lease.variants.map((_variant, index) => suspectOf(lease, index));
  const quarantined = names.map((name) => quarantine(link.suspects.verdict(name)));
  const free = [...quarantined.keys()].filter((index) => !quarantined[index]);
  const batch: Batch = {
    ...(await unpack(link.readFile, { ...lease, variants: free.map((index) => lease.variants[index]!) })),
    standalone: names.some(link.suspects.hasStrike),
    signal: hooks.signal,
    onWait: hooks.onWait,
    onRunning: (index) => hooks.onRunning(index === null ? null : (free[index] ?? -1)),
  };
  const alone = <T>(work: () => Promise<T>) =>
    inTurn(link.turns, { machine: host.bootId(), card }, batch, work);

  if (lease.kind === 'finals') {
    const measured = await alone(() => meter.runFinals(batch));
    if (measured.length < free.length) return { kind: 'returned' };
    return {
      kind: 'finals',
      results: quarantined.map((result, index) => result ?? measured[free.indexOf(index)]!),
    };
  }
  const report = (index: number, result: TrialResult) =>
    hooks.onResult({ trialId: lease.variants[index]!.trialId, result });
  for (const [index, result] of quarantined.entries()) if (result) report(index, result);
  await alone(() => meter.measure(batch, (index, result) => report(free[index]!, result)));
  return { kind: 'returned' };
}

function quarantine(verdict: string | null): TrialResult | null {
  if (!verdict) return null;
  const evidence = { buildLog: '', buildMs: 0, resources: [], sensors: {}, notes: [] };
  return { outcome: 'crash', message: `Quarantined: ${verdict}.`, ...evidence };
}

async function unpack(readFile: ReadFile, lease: Lease): Promise<Batch> {
  const withSources = (plan: PackedPlan) =>
    unpackPlan(plan, async (hash) => Buffer.from(await readFile(hash)).toString());
  return {
    key: `search-${lease.searchId}`,
    workload: await unpackWorkload(lease.workload, withSources),
    plans: await Promise.all(lease.variants.map(({ plan }) => withSources(plan))),
    deadlines: lease.deadlines,
    objective: lease.objective,
    bestMs: lease.bestMs,
    readFile,
  };
}
