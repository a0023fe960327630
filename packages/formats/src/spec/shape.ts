import { didYouMean, LocatedError } from '@tunefarm/plan';
import * as z from 'zod';
import type { Document, Path } from './document.ts';

type Issue = z.core.$ZodIssue;

/** Checks a document against a schema, and throws its first mistake with its place. */
export function checkShape<Schema extends z.ZodType>(document: Document, schema: Schema): z.infer<Schema> {
  const { data } = document;
  if (typeof data !== 'object' || data === null || Array.isArray(data)) {
    const fault = data === undefined || data === null ? 'the file is empty' : 'this is not a spec';
    throw new LocatedError(document.at([]), `${fault}. A spec has keys such as "source" and "parameters".`);
  }
  // A section whose lines are all commented out is as good as absent.
  const present = Object.fromEntries(Object.entries(data).filter(([, value]) => value !== null));
  const result = schema.safeParse(present, { reportInput: true });
  if (result.success) return result.data;
  const issues = result.error.issues.flatMap(innermost);
  // A misspelt key is also a missing one, and the spelling is the better clue.
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0]!;
  throw errorOf(issue, document, schema);
}

/** Of a union's alternatives, the one that the value has the right type for. */
function innermost(issue: Issue): Issue[] {
  if (issue.code !== 'invalid_union') return [issue];
  const isOtherType = (inner: Issue) =>
    inner.path.length === 0 && ['invalid_type', 'invalid_union'].includes(inner.code);
  const meant = issue.errors.find((issues) => !issues.some(isOtherType));
  return meant?.flatMap((inner) => innermost({ ...inner, path: [...issue.path, ...inner.path] })) ?? [issue];
}

const typeNames = new Map([
  ['array', 'a list'],
  ['object', 'keys and values'],
  ['record', 'keys and values'],
  ['string', 'text'],
]);

/** Words of other tuners, and near misses that spelling does not catch. */
const synonyms = new Map(
  Object.entries({
    args: 'arguments',
    params: 'parameters',
    tune_params: 'parameters',
    restrictions: 'constraints',
    file: 'source',
    kernels: 'steps',
    length: 'size',
    count: 'size',
    dtype: 'type',
    out: 'output',
    init: 'fill',
    macros: 'defines',
    rtol: 'relative',
    atol: 'absolute',
    flags: 'options',
    buildOptions: 'options',
    expression: 'text',
  }),
);

function errorOf(issue: Issue, document: Document, schema: z.ZodType): LocatedError {
  const path = issue.path as Path;
  const name = path.findLast((step) => typeof step === 'string');
  if (issue.code === 'unrecognized_keys') {
    const key = issue.keys[0]!;
    return new LocatedError(
      document.atKey([...path, key]),
      `unknown key "${key}".${keyAdvice(key, keysAt(schema, path))}`,
    );
  }
  if (issue.code === 'invalid_key') {
    return new LocatedError(document.atKey(path), `"${name}" cannot be a name: ${issue.issues[0]!.message}.`);
  }
  if (issue.input === undefined) return new LocatedError(document.at(path), `the key "${name}" is missing.`);
  return new LocatedError(document.at(path), `in "${name}", ${reasonOf(issue)}`);
}

function reasonOf(issue: Issue): string {
  const found = `, but found ${describe(issue.input)}.`;
  switch (issue.code) {
    case 'invalid_value':
      return `expected one of ${issue.values.join(', ')}${found}${didYouMean(String(issue.input), issue.values.map(String))}`;
    case 'invalid_type':
      return `expected ${typeNames.get(issue.expected) ?? `a ${issue.expected}`}${found}`;
    case 'too_small':
      return 'expected something, but it is empty.';
    case 'too_big':
      return `expected at most ${issue.maximum} characters.`;
    default:
      return issue.message + found;
  }
}

function describe(value: unknown): string {
  if (value === null) return 'nothing';
  if (typeof value === 'object') return Array.isArray(value) ? 'a list' : 'keys and values';
  return typeof value === 'string' ? JSON.stringify(value.slice(0, 80)) : String(value);
}

function keyAdvice(key: string, known: string[]): string {
  if (/[)\]]/.test(key)) return ' Inside { }, an expression that has a comma needs quotes round it.';
  if (key.includes(':')) return ' YAML needs a space after the colon.';
  const synonym = synonyms.get(key);
  if (synonym && known.includes(synonym)) return ` Did you mean "${synonym}"?`;
  return (
    didYouMean(key, known) || ` The keys here are ${known.filter((other) => other !== '$schema').join(', ')}.`
  );
}

function keysAt(schema: z.core.$ZodType | undefined, path: Path): string[] {
  const [step, ...rest] = path;
  if (schema instanceof z.ZodOptional) return keysAt(schema.unwrap(), path);
  if (schema instanceof z.ZodUnion) return schema.options.flatMap((option) => keysAt(option, path));
  if (schema instanceof z.ZodArray) return keysAt(schema.element, rest);
  if (schema instanceof z.ZodRecord) return keysAt(schema.valueType, rest);
  if (!(schema instanceof z.ZodObject)) return [];
  return step === undefined ? Object.keys(schema.shape) : keysAt(schema.shape[step], rest);
}
