// Here, because both the reader of specs and the family that a spec becomes need it.
import {
  didYouMean,
  InputError,
  LocatedError,
  type Parameter,
  type Problem,
  type SpaceDefinition,
  type SpecSpace,
  type Value,
} from '@tunefarm/plan';
import { isList } from '../expression/operators.ts';
import { spaceLimits } from '../limits.ts';
import { evaluateFormula } from './formula.ts';

export function specSpaceDefinition(spec: SpecSpace, problem: Problem): SpaceDefinition {
  return {
    parameters: spec.parameters.map((parameter) => parameterFor(parameter, problem)),
    constraints: spec.constraints.map(({ at: _at, ...constraint }) => constraint),
  };
}

function parameterFor(
  { name, at, values: entries }: SpecSpace['parameters'][number],
  problem: Problem,
): Parameter {
  const values = new Set<Value>();
  for (const entry of entries) {
    const result = typeof entry === 'object' ? evaluateFormula(entry, problem) : entry;
    for (const value of isList(result) ? result : [result]) {
      if (isList(value)) throw new LocatedError(at, `a value of "${name}" is itself a list.`);
      values.add(value);
    }
    if (values.size > spaceLimits.listLength) {
      throw new LocatedError(at, `"${name}" has more values than the limit of ${spaceLimits.listLength}.`);
    }
  }
  if (values.size === 0) throw new LocatedError(at, `the parameter "${name}" has no values.`);
  return { name, values: [...values] };
}

/** What is left out comes from `defaults`, whose values also set each name's type. */
export function completeSpecProblem(defaults: Problem, given: Problem): Problem {
  const known = Object.keys(defaults);
  const problem = { ...defaults };
  for (const [name, value] of Object.entries(given)) {
    if (!known.includes(name)) {
      const hint = didYouMean(name, known) || (known.length > 0 ? ` It has ${known.join(', ')}.` : '');
      throw new InputError(`The spec's problem has no value named "${name}".${hint}`);
    }
    problem[name] = likeDefault(name, value, defaults[name]!);
  }
  return problem;
}

function likeDefault(name: string, value: Value, model: Value): Value {
  const text = String(value).trim();
  if (typeof model === 'string') return String(value);
  if (typeof model === 'number' && text !== '' && Number.isFinite(Number(text))) return Number(text);
  if (typeof model === 'boolean' && /^(true|false|1|0)$/i.test(text)) return /^(true|1)$/i.test(text);
  const wanted = typeof model === 'number' ? 'a number' : 'true or false';
  throw new InputError(`The problem's "${name}" must be ${wanted}, not "${value}".`);
}
