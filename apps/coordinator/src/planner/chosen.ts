import type { Family } from '@tunefarm/kernels';
import { canonicalJson, didYouMean, InputError, type Problem, type SweepSettings } from '@tunefarm/plan';
import type { Candidate, Search } from '@tunefarm/search';
import type { Space } from '@tunefarm/space';
import { openKernel } from './kernel.ts';
import { type SpaceRequest, spaceOf } from './spaces.ts';

type Chosen = NonNullable<SweepSettings['configs']>;

function familyOf(families: readonly Family[], name: string | undefined): Family {
  const names = families.map((family) => family.name);
  if (name === undefined && families.length > 1)
    throw new InputError(`Say which family the config is for: ${names.join(', ')}.`);
  const family = name === undefined ? families[0] : families.find((each) => each.name === name);
  if (!family) throw new InputError(`This sweep has no family "${name}".${didYouMean(name!, names)}`);
  return family;
}

/** What a config leaves out is the default's. Values may come as text, as on a command line. */
function pointOf(family: Family, space: Space, problem: Problem, config: Candidate['config']): number[] {
  const names = space.parameters.map(({ name }) => name);
  const unknown = Object.keys(config).find((name) => !names.includes(name));
  if (unknown)
    throw new InputError(`${family.name} has no parameter "${unknown}".${didYouMean(unknown, names)}`);
  const defaults = family.defaultConfig(problem);
  return space.parameters.map(({ name, values }) => {
    if (!Object.hasOwn(config, name)) return Math.max(0, values.indexOf(defaults[name]!));
    const wanted = config[name]!;
    return values.includes(wanted)
      ? values.indexOf(wanted)
      : values.findIndex((value) => String(value) === String(wanted));
  });
}

/** Those of the configs that a sweep names which are valid for this problem and device, each once. */
export function validChosen(request: SpaceRequest, chosen: Chosen): Candidate[] {
  const { families } = openKernel(request.kernel);
  const valid = chosen.flatMap(({ family: name, config }) => {
    const family = familyOf(families, name);
    if (family.refuses?.(request.problem) !== undefined) return [];
    const space = spaceOf(family, request);
    const point = pointOf(family, space, request.problem, config);
    return !point.includes(-1) && space.contains(point)
      ? [{ family: family.name, config: space.configOf(point) }]
      : [];
  });
  return [...new Map(valid.map((candidate) => [canonicalJson(candidate), candidate])).values()];
}

/** Stands in for a strategy: it hands out the candidates in order. */
export function listSearch(candidates: Candidate[]): Search {
  const left = new Map(candidates.map((candidate) => [canonicalJson(candidate), candidate]));
  const assume = (candidate: Candidate) => void left.delete(canonicalJson(candidate));
  return {
    ask(count) {
      const asked = [...left.values()].slice(0, count);
      asked.forEach(assume);
      return asked;
    },
    assume,
    tell() {},
    sources: () => [],
  };
}
