import type { Parameter, SpaceEdit, Value } from '@tunefarm/plan';

/** What was typed for one family: the values of the parameters that were touched, and more constraints. */
export interface Draft {
  values: ReadonlyMap<string, string>;
  constraints: string;
}

export const emptyDraft: Draft = { values: new Map(), constraints: '' };

const mostValues = 10_000;

export const linesOf = (text: string) =>
  text
    .split('\n')
    .map((line) => line.trim())
    .filter(Boolean);

export const writeValues = (values: Value[]) => values.join(', ');

function readRange(text: string): number[] | string {
  const parts = /^range\((.*)\)$/.exec(text)?.[1]?.split(',') ?? [];
  const numbers = parts.map((part) => (part.trim() === '' ? Number.NaN : Number(part)));
  const [start = 0, end = 0, step = 1] = numbers.length === 1 ? [0, ...numbers] : numbers;
  if (numbers.length === 0 || numbers.length > 3 || !numbers.every(Number.isSafeInteger) || step === 0)
    return 'Write a range as range(start, end) or range(start, end, step), in whole numbers.';
  const length = Math.ceil((end - start) / step);
  if (length > mostValues) return 'A parameter has at most 10,000 values.';
  return Array.from({ length }, (_, index) => start + index * step);
}

/** A list, or Python's `range`. What is wrong with it comes back as text. */
export function readValues(text: string, { values: known }: Parameter): Value[] | string {
  const words = text
    .trim()
    .replace(/^\[|\]$/g, '')
    .split(',')
    .map((word) => word.trim())
    .filter(Boolean);
  const values = /^\s*range\(/.test(text)
    ? readRange(text.trim())
    : words.map((word) => known.find((value) => String(value) === word) ?? readWord(word, known));
  if (typeof values === 'string') return values;
  if (values.length === 0) return 'Give at least one value.';
  const stranger = values.find((value) => !known.some((each) => typeof each === typeof value));
  return stranger === undefined ? [...new Set(values)] : `“${stranger}” is not a ${typeof known[0]}.`;
}

function readWord(word: string, known: Value[]): Value {
  if (known.every((value) => typeof value === 'string')) return word;
  if (word === 'true' || word === 'false') return word === 'true';
  return Number.isFinite(Number(word)) ? Number(word) : word;
}

/** Null while any list is unreadable. */
export function editsOf(
  families: { name: string; parameters: Parameter[] }[],
  drafts: ReadonlyMap<string, Draft>,
): SpaceEdit[] | null {
  const edits: SpaceEdit[] = [];
  for (const { name: family, parameters } of families) {
    const draft = drafts.get(family) ?? emptyDraft;
    const changed = new Map<string, Value[]>();
    for (const parameter of parameters) {
      const text = draft.values.get(parameter.name);
      if (text === undefined || text === writeValues(parameter.values)) continue;
      const values = readValues(text, parameter);
      if (typeof values === 'string') return null;
      changed.set(parameter.name, values);
    }
    const constraints = linesOf(draft.constraints).map((text) => ({ text }));
    if (changed.size + constraints.length > 0)
      edits.push({ family, values: Object.fromEntries(changed), constraints });
  }
  return edits;
}
