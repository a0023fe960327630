// One family at one config, for the commands that work on a single plan with no farm.
import { readSpec } from '@tunefarm/formats';
import { type Family, findKernel, parseProblem, specOperation } from '@tunefarm/kernels';
import { type AnySpec, type Config, didYouMean, InputError, type Problem } from '@tunefarm/plan';
import { buildSpace, emptiedBy, type Scope } from '@tunefarm/space';
import { filesAround } from './kernel-argument.ts';

export interface OneFamily {
  family: Family;
  problem: Problem;
  spec?: AnySpec;
  warnings: string[];
}

/** Of a spec's families, it takes the first that applies. A built-in operation must have only one. */
export function openFamily(kernel: string, isSpec: boolean, problemText = ''): OneFamily {
  const { spec, warnings = [] } = isSpec ? readSpec(kernel, filesAround(kernel).readFile) : {};
  const own = spec && specOperation(spec);
  const { operation, families } = own ? { operation: own, families: own.families } : findKernel(kernel);
  if (!spec && families.length > 1)
    throw new InputError(`Name one family of ${kernel}: ${families.map(({ name }) => name).join(', ')}.`);
  const problem = parseProblem(operation, problemText);
  const family = families.find((each) => each.refuses?.(problem) === undefined);
  if (!family) throw new InputError(`${kernel} does not apply: ${families[0]!.refuses?.(problem)}`);
  return { family, problem, spec, warnings };
}

export interface Choice {
  preset?: string;
  /** As on a command line. */
  config?: Record<string, string>;
}

/** What the choice leaves out is its preset's, or the default's. */
export function configOf({ family, problem }: OneFamily, { preset, config = {} }: Choice): Config {
  const presets = family.presets?.(problem) ?? {};
  if (preset !== undefined && !Object.hasOwn(presets, preset)) {
    const names = Object.keys(presets);
    throw new InputError(
      `${family.name} has no preset "${preset}".${didYouMean(preset, names)} It has ${names.join(', ') || 'none'}.`,
    );
  }
  const listed = new Map(family.space(problem).parameters.map(({ name, values }) => [name, values]));
  const changes = Object.entries(config).map(([name, text]) => {
    const values = listed.get(name);
    if (!values)
      throw new InputError(`${family.name} has no parameter "${name}".${didYouMean(name, listed.keys())}`);
    const value = values.find((each) => String(each) === text || each === Number(text));
    if (value === undefined)
      throw new InputError(`${name} cannot be ${text}: it must be one of ${values.slice(0, 30).join(', ')}.`);
    return [name, value];
  });
  return {
    ...family.defaultConfig(problem),
    ...(preset === undefined ? {} : presets[preset]),
    ...Object.fromEntries(changes),
  };
}

/** The first constraint that the config fails. `device` has the `device.*` names. */
export function brokenConstraint({ family, problem }: OneFamily, config: Config, device: Scope) {
  const { parameters, constraints } = family.space(problem);
  const pinned = parameters.map(({ name }) => ({ name, values: [config[name]!] }));
  const space = buildSpace({ parameters: pinned, constraints }, { ...problem, ...device });
  return space.size === 0 ? emptiedBy(space) : undefined;
}
