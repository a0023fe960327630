import { type Family, limitedSpace, prunedSpace, refusalOf } from '@tunefarm/kernels';
import {
  canonicalJson,
  type DeviceInfo,
  deviceScope,
  didYouMean,
  InputError,
  type Limits,
  type Problem,
  type Profile,
  type SpaceDefinition,
  type SpaceEdit,
  type SpaceSummary,
} from '@tunefarm/plan';
import { buildSpace, nearestValid, type Space, whyEmpty } from '@tunefarm/space';
import { type KernelRef, openKernel } from './kernel.ts';
import { recentCache } from './recent-cache.ts';

/** All that decides a search's spaces. */
export interface SpaceRequest {
  kernel: KernelRef;
  problem: Problem;
  device: DeviceInfo;
  edits: SpaceEdit[];
  limits?: Limits;
  /** With none, the hardware-aware rules are off. */
  profile?: Profile;
}

const built = recentCache<string, Space>(64);

function edited(definition: SpaceDefinition, edit: SpaceEdit | undefined): SpaceDefinition {
  if (!edit) return definition;
  const names = definition.parameters.map((parameter) => parameter.name);
  const unknown = Object.keys(edit.values).find((name) => !names.includes(name));
  if (unknown)
    throw new InputError(`${edit.family} has no parameter "${unknown}".${didYouMean(unknown, names)}`);
  return {
    parameters: definition.parameters.map(({ name, values }) => ({
      name,
      values: Object.hasOwn(edit.values, name) ? edit.values[name]! : values,
    })),
    constraints: [...definition.constraints, ...edit.constraints],
  };
}

function buildFor(family: Family, { kernel, problem, device, edits, limits = {}, profile }: SpaceRequest) {
  const definition = edited(
    limitedSpace(openKernel(kernel).operation, family, problem, limits),
    edits.find((edit) => edit.family === family.name),
  );
  const scope = { ...problem, ...deviceScope(device) };
  return prunedSpace(definition, family.usage?.(problem), profile, (each) =>
    built.remember(canonicalJson([each, scope]), () => buildSpace(each, scope)),
  );
}

export function spaceOf(family: Family, request: SpaceRequest): Space {
  return buildFor(family, request).space;
}

/** The spaces of the families that apply, and, when there is nothing to search, why. The sweep has `searches` such. */
export function summariseSpaces(
  request: SpaceRequest,
  searches = 1,
): { spaces: SpaceSummary[]; whyNone: string | null } {
  const { families } = openKernel(request.kernel);
  const names = families.map((family) => family.name);
  const stray = request.edits.find((edit) => !names.includes(edit.family));
  if (stray)
    throw new InputError(`This sweep has no family "${stray.family}".${didYouMean(stray.family, names)}`);

  const spaces: SpaceSummary[] = [];
  const reasons: string[] = [];
  for (const family of families) {
    const refusal = refusalOf(family, request.problem, request.device.api);
    if (refusal !== undefined) {
      reasons.push(`${family.name}: ${refusal}`);
      continue;
    }
    const { space, pruning } = buildFor(family, request);
    if (space.size === 0) reasons.push(`${family.name}: ${whyEmpty(space)}`);
    const start = space.size === 0 ? undefined : nearestValid(space, family.defaultConfig(request.problem));
    spaces.push({
      family: family.name,
      parameters: [...space.parameters],
      cartesian: space.cartesian,
      valid: space.size,
      funnel: space.funnel(searches * families.length),
      pruning,
      defaultConfig: start ? space.configOf(start) : null,
    });
  }
  return { spaces, whyNone: spaces.some((space) => space.valid > 0) ? null : reasons.join('\n') };
}
