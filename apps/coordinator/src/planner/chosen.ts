import { type Family, refusalOf } from '@tunefarm/kernels';
import {
  type Config,
  canonicalJson,
  didYouMean,
  formatValues,
  InputError,
  type Problem,
  type SweepSettings,
} from '@tunefarm/plan';
import type { Candidate, Search } from '@tunefarm/search';
import type { Space } from '@tunefarm/space';
import { openKernel } from './kernel.ts';
import { type SpaceRequest, spaceOf } from './spaces.ts';

type Choice = NonNullable<SweepSettings['configs']>[number];

/** Whole configs, by name. */
export function presetsOf(family: Family, problem: Problem): Map<string, Config> {
  const presets = Object.entries(family.presets?.(problem) ?? {});
  return new Map(presets.map(([name, changes]) => [name, { ...family.defaultConfig(problem), ...changes }]));
}

/** Why the choice cannot be meant for this family; undefined where it can. */
function misfit(family: Family, problem: Problem, { preset, config }: Choice): string | undefined {
  const presets = [...presetsOf(family, problem).keys()];
  if (preset !== undefined && !presets.includes(preset)) {
    const known = presets.length > 0 ? ` It has: ${presets.join(', ')}.` : '';
    return `${family.name} has no preset "${preset}".${didYouMean(preset, presets)}${known}`;
  }
  const names = family.space(problem).parameters.map(({ name }) => name);
  const unknown = Object.keys(config).find((name) => !names.includes(name));
  return unknown && `${family.name} has no parameter "${unknown}".${didYouMean(unknown, names)}`;
}

/** A choice that names no family is for each that has its preset and its parameters. */
function familiesFor({ kernel, problem, device }: SpaceRequest, choice: Choice): Family[] {
  const { families: all } = openKernel(kernel);
  const named = all.filter(({ name }) => choice.family === undefined || name === choice.family);
  if (named.length === 0) {
    const names = all.map(({ name }) => name);
    throw new InputError(`This sweep has no family "${choice.family}".${didYouMean(choice.family!, names)}`);
  }
  const applying = named.filter((family) => refusalOf(family, problem, device.api) === undefined);
  const misfits = applying.map((family) => misfit(family, problem, choice));
  if (applying.length > 0 && misfits.every(Boolean)) throw new InputError(misfits.join('\n'));
  return applying.filter((_, index) => !misfits[index]);
}

/** What a config leaves out is its preset's, or the default's. Values may come as text, as on a command line. */
function pointOf(family: Family, space: Space, problem: Problem, { preset, config }: Choice): number[] {
  const base = preset === undefined ? family.defaultConfig(problem) : presetsOf(family, problem).get(preset)!;
  return space.parameters.map(({ name, values }) => {
    if (!Object.hasOwn(config, name)) return Math.max(0, values.indexOf(base[name]!));
    const wanted = config[name]!;
    return values.includes(wanted)
      ? values.indexOf(wanted)
      : values.findIndex((value) => String(value) === String(wanted));
  });
}

/** Those of the configs that a sweep names which are valid for this problem and device, each once. */
export function validChosen(request: SpaceRequest, chosen: Choice[]): Candidate[] {
  const valid = chosen.flatMap((choice) =>
    familiesFor(request, choice).flatMap((family) => {
      const space = spaceOf(family, request);
      const point = pointOf(family, space, request.problem, choice);
      return !point.includes(-1) && space.contains(point)
        ? [{ family: family.name, config: space.configOf(point) }]
        : [];
    }),
  );
  return [...new Map(valid.map((candidate) => [canonicalJson(candidate), candidate])).values()];
}

/** Why a config that `validChosen` leaves out is not valid. */
export function whyInvalid(request: SpaceRequest, choice: Choice): string {
  const reasons = familiesFor(request, choice).map((family) => {
    const space = spaceOf(family, request);
    const point = pointOf(family, space, request.problem, choice);
    const unlisted = space.parameters[point.indexOf(-1)];
    if (unlisted)
      return `is not in the space of ${family.name}: ${unlisted.name} must be one of ${unlisted.values.slice(0, 30).join(', ')}`;
    const values = Object.fromEntries(
      Object.entries(space.configOf(point)).map(([name, value]) => [name, [value]]),
    );
    const constraints = request.edits.find((edit) => edit.family === family.name)?.constraints ?? [];
    const alone = spaceOf(family, { ...request, edits: [{ family: family.name, values, constraints }] });
    const { name, text } = alone.funnel().find(({ pruned }) => pruned > 0)!;
    return `breaks a constraint of ${family.name}${name ? `, "${name}"` : ''}: ${text}`;
  });
  const written = [choice.preset, formatValues(choice.config)].filter(Boolean).join();
  return `${written} ${reasons.join(', and ') || 'is for a family that does not apply'}.`;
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
