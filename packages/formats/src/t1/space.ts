import type { Config, Value } from '@tunefarm/plan';
import { evaluate, parseExpression } from '@tunefarm/space';
import { plainValue } from '../spec/formulas.ts';
import type { Field, Trace } from './source.ts';

export interface T1Parameter {
  name: string;
  values: Value[];
  field: Field;
}

export function readParameters(space: Field): T1Parameter[] {
  const names = new Set<string>();
  return space
    .get('TuningParameters')
    .required()
    .items()
    .map((field) => {
      const name = field.get('Name').text();
      if (!/^(?!__proto__$)[A-Za-z_]\w*$/.test(name))
        throw field.get('Name').refusal(`"${name}" cannot be a macro's name.`);
      if (names.has(name)) throw field.refusal(`there are two parameters named "${name}".`);
      names.add(name);
      return { name, values: readValues(field.get('Values').required()), field };
    });
}

/** The schema asks for Python text, and some files have a JSON list. */
function readValues(field: Field): Value[] {
  if (typeof field.value !== 'string') return field.items().map((item) => item.scalar());
  const result = field.locating(() => evaluate(parseExpression(field.text()), {}));
  const values: unknown[] = Array.isArray(result) ? result : [result];
  if (values.some(Array.isArray)) throw field.refusal('a value cannot be a list.');
  return values as Value[];
}

export function translateSpace(space: Field, parameters: T1Parameter[], trace: Trace) {
  trace(['parameters'], space.get('TuningParameters'));
  for (const { name, values, field } of parameters) {
    trace(['parameters', name], field.get('Values'));
    // The source must see a float as one, even where its value is whole.
    if (field.get('Type').value === 'float' && Number.isInteger(values[0]))
      trace(['parameters', name, 0], field.get('Values'), `${values[0]}.0`);
  }
  const conditions = [...space.get('Conditions').items(), ...space.get('Constraints').items()];
  const constraints = conditions.map((condition, index) => {
    const expression = typeof condition.value === 'string' ? condition : condition.get('Expression');
    trace(['constraints', index], expression);
    return expression.text();
  });
  return {
    parameters: Object.fromEntries(parameters.map(({ name, values }) => [name, values])),
    constraints,
  };
}

/** Published files have defaults that their own values lack. Those are passed over. */
export function readDefaults(
  parameters: T1Parameter[],
  warn: (field: Field, reason: string) => void,
): Config {
  const entries = parameters.flatMap(({ name, values, field }) => {
    const [given] = field.get('Default').items();
    const value = given ? plainValue(given.scalar()) : values.length === 1 ? values[0] : undefined;
    if (value !== undefined && values.map(plainValue).includes(value)) return [[name, value] as const];
    if (given) warn(given, `the default ${value} is not one of the values of "${name}", and is passed over.`);
    return [];
  });
  return Object.fromEntries(entries);
}
