// c/tunefarm_lookup.h does the same in C. The test vectors hold them together.
import { deviceDistance, type Match, matches } from './devices/identity.ts';
import type { DeviceInfo } from './devices/info.ts';
import { BundleError } from './errors.ts';
import type { Bundle, BundleOperation, Problems, Recipe, Result, Timing, TunedProblem } from './format.ts';
import { evaluate } from './formula.ts';
import type { Config, Plan, Problem } from './plan.ts';
import { completeProblem, differOnlyIn, formatProblem, sizeDistance } from './problems.ts';
import { rankVariants } from './ranking.ts';
import { fillTemplate } from './recipe.ts';

export interface Choice {
  operation: string;
  /** What was asked for, with the defaults filled in. The plan is for this problem. */
  problem: Problem;
  family: string;
  config: Config;
  plan: Plan;
  /** How like this device the models are that the config was chosen on. */
  match: Match;
  /** The config was tuned for this problem, or for the nearest one; or the plan is the guarded one for any size. */
  size: 'tuned' | 'nearest' | 'guarded';
  /** The farm compared this plan's output with a reference, at this size, on the models that `match` names. */
  verified: boolean;
  /** What the farm measured, where the match is `exact` or `other-driver` and the size was tuned. */
  measured: Timing | null;
}

interface Request {
  bundle: Bundle;
  device: DeviceInfo;
  problem: Problem;
  /** From the asking device, by model id. */
  distances: Map<string, number>;
}

type Found = Omit<Choice, 'operation' | 'problem'>;

/** What `device.type` is in a formula. */
export const deviceTypes = ['cpu', 'gpu', 'accelerator'];
const otherDriver = matches.indexOf('other-driver');
const sameGpu = matches.indexOf('same-gpu');

/** The best plan for a problem on a device. Throws a BundleError where the bundle has none that is valid. */
export function lookup<Known extends Problems, Name extends keyof Known & string>(
  bundle: Bundle<Known>,
  device: DeviceInfo,
  operation: Name,
  problem?: Known[Name],
): Choice {
  const entry = bundle.operations.find(({ name }) => name === operation);
  if (!entry) {
    const known = bundle.operations.map(({ name }) => name).join(', ');
    throw new BundleError(
      'bad-request',
      `The bundle ${bundle.name} has no "${operation}". It has: ${known}.`,
    );
  }
  for (const key of ['api', 'vendor', 'name', 'version', 'cVersion', 'driverVersion', 'type'] as const) {
    if (typeof device?.[key] !== 'string')
      throw new BundleError('bad-request', `The device lacks its "${key}".`);
  }
  const distances = new Map(bundle.models.map((model) => [model.id, deviceDistance(device, model.device)]));
  const request = { bundle, device, problem: completeProblem(entry, problem ?? {}), distances };
  const tuned = entry.problems.find(
    (each) =>
      differOnlyIn(request.problem, each.problem, []) &&
      each.results.some(({ model }) => distances.get(model)! < matches.length),
  );
  // Where this size was tuned and nothing suits, another size's config may be one that failed here.
  const found =
    fromVariants(request, tuned ? [tuned] : entry.problems, Boolean(tuned)) ?? fromGuarded(request, entry);
  if (found) return { operation, problem: request.problem, ...found };
  const reason = tuned
    ? "none is within this device's limits"
    : 'it was not tuned, and no config is valid for it here';
  throw new BundleError(
    'no-plan',
    `The bundle ${bundle.name} has no plan for ${operation} ${formatProblem(request.problem)} on ${device.name}: ${reason}.`,
  );
}

/** Widens the group of models until a variant fits. Each size's best comes before any size's second best. */
function fromVariants(request: Request, problems: TunedProblem[], isTuned: boolean): Found | null {
  const distanceOf = ({ model }: Result) => request.distances.get(model)!;
  for (const [distance, match] of matches.entries()) {
    const candidates = problems.flatMap((tuned) => {
      const group = tuned.results.filter((result) => distanceOf(result) <= distance);
      if (!group.some((result) => distanceOf(result) === distance)) return [];
      const away = sizeDistance(request.problem, tuned.problem);
      return rankVariants(group).map((index, rank) => ({ tuned, group, index, rank, away }));
    });
    for (const { tuned, group, index } of candidates.sort((a, b) => a.rank - b.rank || a.away - b.away)) {
      const { family, config, anySize, ...own } = tuned.variants[index]!;
      if (own.plan.api !== request.device.api) continue;
      const tested = group.some(
        (result) => distanceOf(result) <= sameGpu && result.slowdowns[index] !== null,
      );
      // What has run on this very model needs no proof that it fits.
      const exact = distance === 0 ? { plan: own.plan, requires: [] } : own;
      const recipe = isTuned
        ? exact
        : anySize && differOnlyIn(request.problem, tuned.problem, anySize.free) && anySize;
      const plan = recipe && planFrom(request, recipe, tested);
      if (!plan) continue;
      const won = isTuned && distance <= otherDriver && group.find(({ winner }) => winner === index);
      return {
        family,
        config: { ...config },
        plan,
        match,
        size: isTuned ? 'tuned' : 'nearest',
        verified: isTuned && group.every(({ verified }) => verified),
        measured: won ? { timeMs: won.timeMs, lowMs: won.lowMs, highMs: won.highMs } : null,
      };
    }
  }
  return null;
}

function fromGuarded(request: Request, { guarded, defaults }: BundleOperation): Found | null {
  if (guarded?.plan.api !== request.device.api || !differOnlyIn(request.problem, defaults, guarded.free))
    return null;
  const plan = planFrom(request, guarded, false);
  const { family } = guarded;
  return (
    plan && { family, config: {}, plan, match: 'default', size: 'guarded', verified: false, measured: null }
  );
}

function planFrom(
  { bundle, device, problem }: Request,
  { plan, requires }: Recipe,
  tested: boolean,
): Plan | null {
  const scope = { problem, device: { ...device, type: deviceTypes.indexOf(device.type), tested } };
  return requires.every((formula) => evaluate(formula, scope))
    ? fillTemplate(plan, bundle.sources, scope)
    : null;
}
