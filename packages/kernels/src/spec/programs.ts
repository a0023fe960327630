import {
  type Formula,
  LocatedError,
  type Parameter,
  type Program,
  type ResolvedSpec,
  type SpecSource,
  type Value,
} from '@tunefarm/plan';
import { evaluateFormula, type Scope } from '@tunefarm/space';
import { type Entry, portableProgram } from '../portable/program.ts';
import { reachableMacros, type Vocabulary, vocabularyOf } from './macros.ts';
import { explain } from './sizes.ts';

const vocabularies = new WeakMap<SpecSource, Vocabulary>();

export function programOf(
  spec: ResolvedSpec,
  source: SpecSource,
  parameters: readonly Parameter[],
  scope: Scope,
  entry: Entry,
): Program {
  const macros = new Map<string, string>();
  for (const [index, { name, values }] of parameters.entries()) {
    // Among 0.5 and 1.5, a bare 1 would make C divide as integers.
    const { at, isReal: isWrittenReal } = spec.parameters[index]!;
    const isReal =
      isWrittenReal || values.some((value) => typeof value === 'number' && !Number.isInteger(value));
    macros.set(name, macroText(scope[name]!, isReal, at));
  }
  for (const { name, value, isKnob } of spec.defines) {
    if (isKnob && !source.portable) continue;
    macros.set(name, typeof value === 'string' ? value : defineText(value, scope));
  }
  if (source.portable) {
    const knobs = { words: new Set(source.portable.knobs.map(({ name }) => name)), pastes: false };
    return portableProgram(source.portable, reachableMacros(macros, knobs, []), entry);
  }
  const options = optionsOf(spec, scope);
  if (!vocabularies.has(source)) vocabularies.set(source, vocabularyOf(source.text));
  return {
    source: source.text,
    defines: reachableMacros(macros, vocabularies.get(source)!, options),
    options,
  };
}

function defineText(formula: Formula, scope: Scope): string {
  const result = evaluateFormula(formula, scope);
  if (typeof result === 'object') {
    throw new LocatedError(formula.at, `a macro takes one value, but ${explain(formula, result, scope)}.`);
  }
  return macroText(result, false, formula.at);
}

function macroText(value: Value, isReal: boolean, at: string): string {
  if (typeof value === 'boolean') return value ? '1' : '0';
  const text = String(value);
  if (/[\r\n\0]|\\\s*$/.test(text)) throw new LocatedError(at, "a macro's value must be one line.");
  return isReal && /^-?\d+$/.test(text) ? `${text}.0` : text;
}

function optionsOf(spec: ResolvedSpec, scope: Scope): string[] {
  return spec.options.flatMap(({ option, if: condition }) => {
    if (condition && !evaluateFormula({ ...condition, text: `bool(${condition.text})` }, scope)) return [];
    const text = typeof option === 'string' ? option : optionText(option, scope);
    return text.split(/\s+/).filter(Boolean);
  });
}

function optionText(formula: Formula, scope: Scope): string {
  const result = evaluateFormula(formula, scope);
  if (typeof result === 'string' && /^\s*(-|$)/.test(result)) return result;
  const reason = `a build option must be empty or start with "-", but ${explain(formula, result, scope)}.`;
  throw new LocatedError(formula.at, reason);
}
