// Respells a user's code word by word, and so keeps its lines and its comments.
import { generatedPrefix, isPortableFunction, type PortableForm, portableTypes } from '@tunefarm/plan';
import { cudaName } from '../writer/cuda.ts';
import { glslName } from '../writer/glsl.ts';
import type { Language } from './language.ts';

/** OpenCL C's keywords, and the type names of all three, beyond what the writers know. */
const reserved = new RegExp(
  `^(${[
    'global|local|constant|kernel|generic|pipe|read_only|write_only|read_write|vec_step|complex|imaginary|quad',
    'half|uchar|ushort|ulong|dim3|(size|ptrdiff|u?intptr|event|sampler|wchar|char16|char32)_t|atomic_uint|VULKAN',
    'alignas|alignof|bitand|bitor|compl|concept|constexpr|decltype|noexcept|nullptr|requires|typeid|typeof',
    '(u?(char|short|int|long)|float|half|double|bool)(1|2|3|4|8|16)|[fh]vec[234]',
    String.raw`[iu]?(image|sampler|texture)([123][dD]|Cube|Buffer)\w*`,
  ].join('|')})$`,
);

const untouched = String.raw`//(?:\\[ \t]*\n|.)*|/\*[\s\S]*?\*/|#[ \t]*(?:line|error)\b.*|\.[xyzw]\b`;
const naming = String.raw`(?<lead>#[ \t]*(?:define|undef|ifn?def)[ \t]+|defined\b[ \t(]*)(?<macro>\w+)`;
const word = String.raw`(?<name>[A-Za-z_]\w*)(?=(?<call>[ \t]*\()|\s+(?<callee>\w+)\s*\(|)`;
const pieces = new RegExp(
  String.raw`${untouched}|${naming}|(?<number>\.?\d(?:[eE][-+]|[\w.])*)|${word}`,
  'g',
);

type Piece = Partial<Record<'lead' | 'macro' | 'number' | 'name' | 'call' | 'callee', string>>;

/** `macros` are the names that are defined ahead of the source. */
export function translator(
  form: PortableForm,
  macros: string[],
  language: Language,
): (code: string) => string {
  const types = new Set([...portableTypes, ...form.typeNames]);
  const knobs = new Map(form.knobs.map(({ name, type }) => [name, type]));

  function renamed(name: string): string {
    if (macros.includes(name)) return name;
    if (portableTypes.includes(name)) return language.types[name] ?? name;
    // Any function's name might be one of the hundreds that some API has built in.
    const isFunction = isPortableFunction(name) || form.functions.includes(name);
    const isReserved = reserved.test(name) || glslName(name) !== name || cudaName(name) !== name;
    return isFunction || isReserved ? generatedPrefix + name : name;
  }

  function respelled(text: string, { lead, macro, number, name, call, callee }: Piece): string {
    if (macro) return lead + renamed(macro);
    // To C, a bare 1.0 is a double.
    if (number) return /^(?!0x).*[.e][-+\d]*$/i.test(number) ? `${number}f` : number;
    if (!name) return text;
    // A macro's value has no type of its own: true is 1, and a float may be a whole number.
    if (knobs.get(name) === 'bool') return `(${name} != 0)`;
    if (knobs.get(name) === 'float') return `${language.conversion('float')}(${name})`;
    if (types.has(name) && call) return language.conversion(renamed(name));
    const startsFunction = (types.has(name) || name === 'void') && form.functions.includes(callee ?? '');
    return (startsFunction ? language.functionQualifier : '') + renamed(name);
  }

  return (code) => code.replace(pieces, (text, ...rest) => respelled(text, rest.at(-1)));
}
