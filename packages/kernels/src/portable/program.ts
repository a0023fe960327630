import { InputError, type PortableForm, type Program, portableTypes, type Target } from '@tunefarm/plan';
import { vocabularyOf } from '../spec/macros.ts';
import { linesOf } from '../writer/code.ts';
import { cuda } from './cuda.ts';
import { glsl } from './glsl.ts';
import { openCl } from './opencl.ts';
import { translator } from './translate.ts';

/** The launch that a program is written for. */
export interface Entry {
  target: Target;
  kernel: string;
  local?: number[];
}

/** The knobs stay macros, so that a config changes the source only through a shader's group size. */
export function portableProgram(
  form: PortableForm,
  macros: Record<string, string>,
  { target, kernel, local = [1] }: Entry,
): Program {
  checkKnobs(form, macros);
  const language = { opencl: openCl, vulkan: glsl(local), cuda }[target];
  const names = Object.keys(macros);
  const translate = translator(form, names, language);
  const declare = <T extends { name: string; type: string }>(datum: T): T => ({
    ...datum,
    name: translate(datum.name),
    type: translate(datum.type),
  });
  const declared = [...form.arguments, ...form.shared].map(({ type }) => type);
  const extents = form.shared.map((array) => array.extents);
  const written = [form.preamble, form.body, ...declared, ...extents, ...Object.values(macros)];
  const words = new Set(vocabularyOf(written.join('\n')).words);
  if (words.has('clamp')) words.add('min').add('max');

  const shared = form.shared.map((array) => ({ ...declare(array), extents: translate(array.extents) }));
  const source = linesOf([
    language.prelude(words, names),
    Object.entries(language.builtIns).map(([name, definition]) => words.has(name) && definition),
    translate(form.preamble),
    language.head({ arguments: form.arguments.map(declare), shared }, kernel),
    translate(form.body),
    '',
  ]);
  const defines = Object.entries(macros).map(([name, value]) => [name, translate(value)]);
  return { source: source.join('\n'), defines: Object.fromEntries(defines), options: [] };
}

function checkKnobs({ knobs }: PortableForm, macros: Record<string, string>): void {
  for (const { name, type } of knobs) {
    const value = macros[name]!;
    const isReal = /^-?(\d*\.\d*|\d+e[-+]?\d+)/i.test(value);
    const fits = type === 'type' ? portableTypes.includes(value) : type === 'float' || !isReal;
    if (fits) continue;
    const advice = type === 'type' ? `The types are ${portableTypes.join(', ')}.` : 'Declare it as float.';
    throw new InputError(`The knob "${name}" is declared as ${type}, but its value is ${value}. ${advice}`);
  }
}
