import {
  type Config,
  canonicalJson,
  didYouMean,
  InputError,
  LocatedError,
  type Problem,
  type SpecFile,
  type SpecSpace,
  specLimits,
  type Value,
} from '@tunefarm/plan';
import { completeSpecProblem, spaceLimits, specSpaceDefinition } from '@tunefarm/space';
import type { Document, Path } from './document.ts';
import { type Names, namesInText, plainValue, readFormula, rejoined } from './formulas.ts';

export function readSpace(file: SpecFile, document: Document): { space: SpecSpace; names: Names } {
  const { problems, presets } = readProblems(file, document);
  const names = { document, problem: Object.keys(problems[0]!), parameters: Object.keys(file.parameters) };
  checkCount(document, 'parameters', names.parameters.length, spaceLimits.parameters);
  checkCount(document, 'constraints', file.constraints?.length ?? 0, spaceLimits.constraints);

  const parameters = Object.entries(file.parameters).map(([name, written]) => {
    const path = ['parameters', name];
    const at = document.atKey(path);
    if (names.problem.includes(name))
      throw new LocatedError(at, `"${name}" is both a parameter and a problem value.`);
    const isReal =
      Array.isArray(written) &&
      written.slice(0, 8).some((_, index) => /^-?\d+\.\d*$/.test(document.spelling([...path, index]) ?? ''));
    return { name, at, values: readValues(names, written, path), ...(isReal && { isReal }) };
  });
  const constraints = (file.constraints ?? []).map((written, index) => {
    if (typeof written !== 'object') return readFormula(names, written, ['constraints', index], 'device');
    return { ...written, ...readFormula(names, written.text, ['constraints', index, 'text'], 'device') };
  });
  const space = { problems, presets, parameters, constraints };
  const cartesian = specSpaceDefinition(space, problems[0]!).parameters.reduce(
    (count, { values }) => count * values.length,
    1,
  );
  if (cartesian > spaceLimits.cartesian) {
    const reason = `the space is too large: the limit is ${spaceLimits.cartesian} configs before pruning.`;
    throw new LocatedError(document.atKey(['parameters']), reason);
  }
  return { space, names };
}

export function checkCount(document: Document, key: string, count: number, limit: number): void {
  if (count > limit)
    throw new LocatedError(
      document.atKey([key]),
      `"${key}" has ${count} entries, and the limit is ${limit}.`,
    );
}

export function plainValues(written: Record<string, Value>): Record<string, Value> {
  return Object.fromEntries(Object.entries(written).map(([name, value]) => [name, plainValue(value)]));
}

function readProblems(file: SpecFile, document: Document): Pick<SpecSpace, 'problems' | 'presets'> {
  const written = Array.isArray(file.problem) ? file.problem : [file.problem ?? {}];
  checkCount(document, 'problem', written.length, specLimits.problems);
  const defaults = plainValues(written[0]!);
  function complete(problem: Problem, path: Path): Problem {
    try {
      return completeSpecProblem(defaults, plainValues(problem));
    } catch (error) {
      throw error instanceof InputError ? new LocatedError(document.at(path), error.message) : error;
    }
  }
  const problems = written.map((problem, index) => complete(problem, ['problem', index]));
  const presets = Object.entries(file.presets ?? {}).map(([name, problem]) => [
    name,
    complete(problem, ['presets', name]),
  ]);
  return {
    problems: [...new Map(problems.map((problem) => [canonicalJson(problem), problem])).values()],
    presets: Object.fromEntries(presets),
  };
}

function readValues(
  names: Names,
  written: Value | Value[],
  path: Path,
): SpecSpace['parameters'][number]['values'] {
  const reach = { problemOnly: "a parameter's values" };
  if (!Array.isArray(written))
    return [typeof written === 'string' ? readFormula(names, written, path, reach) : written];
  return rejoined(written).map(({ value, index }) => {
    const plain = plainValue(value);
    if (typeof plain !== 'string') return plain;
    // YAML has taken the brackets of a comprehension for its own.
    if (/\sfor\s+\w+\s+in\b/.test(plain)) return readFormula(names, `[${plain}]`, path, reach);
    const used = namesInText(plain);
    const isFormula =
      used?.every((name) => names.problem.includes(name)) && (used.length > 0 || plain.startsWith('range'));
    if (isFormula) return readFormula(names, plain, [...path, index], reach);
    if (/[\r\n]|\\\s*$/.test(plain))
      throw new LocatedError(names.document.at([...path, index]), 'a value must be one line.');
    return plain;
  });
}

/** A config that may be partial. `onUnlisted` hears of each value that its parameter does not have. */
export function readConfig(
  { document, parameters }: Names,
  space: SpecSpace,
  written: Config,
  path: Path,
  onUnlisted: (at: string, reason: string) => void,
): Config {
  const config = plainValues(written);
  const definitions = space.problems.map((problem) => specSpaceDefinition(space, problem));
  for (const [name, value] of Object.entries(config)) {
    const index = parameters.indexOf(name);
    if (index < 0) {
      throw new LocatedError(
        document.atKey([...path, name]),
        `unknown parameter "${name}".${didYouMean(name, parameters)}`,
      );
    }
    const listed = definitions.flatMap((definition) => definition.parameters[index]!.values);
    if (listed.includes(value)) continue;
    const hint = typeof value === 'string' ? didYouMean(value, listed.map(String)) : '';
    onUnlisted(
      document.at([...path, name]),
      `${JSON.stringify(value)} is not one of the values of "${name}".${hint}`,
    );
  }
  return config;
}
