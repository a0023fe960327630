import { listOpenProbes, listProbeReports, type Queries } from '@tunefarm/db';
import { describeProfile, deviceProbes, profileOf } from '@tunefarm/kernels/probes';
import type { Profile, SweepSettings } from '@tunefarm/plan';

export async function readProfile(db: Queries, modelId: string): Promise<Profile> {
  return profileOf((await listProbeReports(db, modelId)).map(({ report }) => report));
}

/** The profile by which a new search is pruned. Configs that were asked for by name never are. */
export async function profileForPruning(
  db: Queries,
  modelId: string,
  { pruning, configs, purpose }: Partial<Pick<SweepSettings, 'pruning' | 'configs' | 'purpose'>>,
): Promise<Profile | undefined> {
  if (pruning === false || configs || purpose) return undefined;
  const profile = await readProfile(db, modelId);
  return Object.keys(profile).length > 0 ? profile : undefined;
}

export async function viewProfile(db: Queries, modelId: string) {
  // In this order, so that a probe that is no longer pending has its report.
  const open = await listOpenProbes(db, modelId);
  const rows = await listProbeReports(db, modelId);
  const profile = profileOf(rows.map(({ report }) => report));
  return {
    profile,
    figures: describeProfile(profile),
    probes: deviceProbes.flatMap(({ name, title, axes }) => {
      const row = rows.find(({ probe }) => probe === name);
      return row ? { name, title, axes, curves: row.report.curves, measuredAt: row.measuredAt } : [];
    }),
    /** The probes that are still to run, in order. */
    pending: open.map(({ problem }) => String(problem.probe)),
  };
}
