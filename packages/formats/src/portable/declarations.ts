// The contents of tuning_knobs and data_layout.
import { knobTypes, type PortableForm } from '@tunefarm/plan';
import { adviceFor } from './advice.ts';
import type { Region } from './regions.ts';
import { closingOf, isName, refusal, splitAt, type Token } from './tokens.ts';

export interface Knob {
  name: Token;
  type: PortableForm['knobs'][number]['type'];
}

const tags = ['in', 'out', 'inout', 'shared'] as const;

export interface Datum {
  tag: (typeof tags)[number];
  type: string;
  name: Token;
  /** Its brackets, and what is in them. */
  extents: Token[];
}

function statementsOf({ tokens, close }: Region, region: string): Token[][] {
  const directive = tokens.find(({ operands }) => operands);
  if (directive)
    throw refusal(directive, `${region} is the same for every config, so it cannot hold ${directive.text}.`);
  if (tokens.length > 0 && tokens.at(-1)!.text !== ';') throw refusal(close, 'a ";" is missing before this.');
  return splitAt(';', tokens);
}

export function readKnobs(region: Region): Knob[] {
  return statementsOf(region, 'tuning_knobs').flatMap(([first, ...rest]) => {
    const type = knobTypes.find((each) => each === first!.text);
    if (!type || rest.length === 0)
      throw refusal(first!, `a knob is declared like "int WG;", as one of ${knobTypes.join(', ')}.`);
    return splitAt(',', rest).map(([name, extra]) => {
      if (isName(name) && !extra) return { name: name!, type };
      throw refusal(extra ?? name!, 'a knob is only a name, and then ";". Its values are in the spec.');
    });
  });
}

export function readLayout(region: Region, types: ReadonlySet<string>): Datum[] {
  return statementsOf(region, 'data_layout').flatMap(([first, type, ...rest]) => {
    const tag = tags.find((each) => each === first!.text);
    if (!tag) throw refusal(first!, 'this needs a tag: in, out, inout or shared, as in "in float x[];".');
    if (!type || rest.length === 0) throw refusal(first!, `a type and a name must follow "${tag}".`);
    if (!types.has(type.text) || type.text === 'bool') {
      const advice = adviceFor(type.text) || ' Use int, uint, float, float2 or float4.';
      throw refusal(type, `"${type.text}" is not a portable type for data.${advice}`);
    }
    return splitAt(',', rest).map(([name, ...extents]) =>
      checked({ tag, type: type.text, name: name!, extents }),
    );
  });
}

function checked(datum: Datum): Datum {
  const { tag, type, name, extents } = datum;
  if (name.text === '*')
    throw refusal(name, `pointers are not portable. Declare an array: "${tag} ${type} x[];".`);
  if (!isName(name)) throw refusal(name, `a name must follow "${type}".`);
  const sizes: number[] = [];
  for (let at = 0; at < extents.length; at++) {
    const close = extents[at]!.text === '[' ? closingOf(extents, at) : -1;
    if (close < 0) throw refusal(extents[at]!, `a ";" must follow "${name.text}" and its brackets.`);
    sizes.push(close - at - 1);
    at = close;
  }
  if (tag === 'shared') {
    if (sizes.includes(0)) throw refusal(name, `the shared array "${name.text}" needs a size.`);
  } else if (extents.length > 2) {
    throw refusal(name, `write "${name.text}[]": a buffer has one dimension, and its size is in the spec.`);
  } else if (tag !== 'in' && extents.length === 0) {
    throw refusal(name, `only an array can be ${tag}. Write "${name.text}[]".`);
  }
  return datum;
}
