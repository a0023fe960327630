import { didYouMean, InputError, type Problem, type Value } from '@tunefarm/plan';
import type { Operation } from '../types.ts';

type ProblemOwner = Pick<Operation, 'name' | 'presets' | 'completeProblem'>;

/** Reads `PRESET`, `K=V,..` or `PRESET,K=V,..`. The operation fills in what is left out. */
export function parseProblem(operation: ProblemOwner, text: string): Problem {
  const parts = text.trim() === '' ? [] : text.split(',').map((part) => part.trim());
  const preset = parts[0] && !parts[0].includes('=') ? findPreset(operation, parts.shift()!) : {};
  const values = new Map<string, Value>();
  for (const part of parts) {
    const [, name, value] = /^([^=]+?)\s*=\s*([^=]+)$/.exec(part) ?? [];
    if (name === undefined || value === undefined) {
      throw new InputError(
        `Expected NAME=VALUE in the problem "${text}", but found "${part}". Only a preset, in first place, has no value.`,
      );
    }
    if (values.has(name)) throw new InputError(`The problem "${text}" gives ${name} twice.`);
    values.set(name, parseValue(value));
  }
  return operation.completeProblem({ ...preset, ...Object.fromEntries(values) });
}

function findPreset({ name: operation, presets }: ProblemOwner, name: string): Problem {
  if (Object.hasOwn(presets, name)) return presets[name]!;
  const known = Object.keys(presets);
  const advice = known.length > 0 ? `Its presets are: ${known.join(', ')}.` : 'Give values as NAME=VALUE.';
  throw new InputError(`${operation} has no preset "${name}".${didYouMean(name, known)} ${advice}`);
}

function parseValue(text: string): Value {
  if (/^(true|false)$/i.test(text)) return text.toLowerCase() === 'true';
  const isNumber = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text) && Number.isFinite(Number(text));
  return isNumber ? Number(text) : text;
}
