import { didYouMean, isPortableFunction, lineMark, type PortableForm, portableTypes } from '@tunefarm/plan';
import { stemOf } from '../files.ts';
import { linesOf } from '../opencl/lines.ts';
import type { Kernel } from '../opencl/signatures.ts';
import { vectorTypes } from '../opencl/types.ts';
import { checkBodyAccess, checkFunctionAccess, returnBeforeBarrier } from './access.ts';
import { type Datum, type Knob, readKnobs, readLayout } from './declarations.ts';
import { readFunctions } from './functions.ts';
import { findRegions, type Regions } from './regions.ts';
import { checkCode, checkSpelling, type Known, partsOfDefine } from './rules.ts';
import { refusal, type Token, tokenize } from './tokens.ts';

export function isPortable(path: string, text: string): boolean {
  if (/\.mgpu$/i.test(path)) return true;
  return (
    text.includes('metagpu') &&
    linesOf(text).some(({ directive, rest }) => directive === 'pragma' && /^metagpu\b/.test(rest))
  );
}

export interface PortableContext {
  /** The spec's parameters and defines. */
  macros: readonly string[];
  problem: readonly string[];
  /** A path as messages should show it. */
  show(path: string): string;
  warn(at: string, reason: string): void;
}

/** `text` has its includes inlined. Throws a LocatedError for what is not portable, in whatever branch. */
export function readPortable(
  path: string,
  text: string,
  context: PortableContext,
): { form: PortableForm; kernel: Kernel } {
  const regions = findRegions(tokenize(path, text, context.show), `${context.show(path)}:1:1`);
  const { outside, body } = regions;
  const knobs = readKnobs(regions.knobs);
  const defines = [...outside, ...body.tokens].filter((token) => token.text === '#define').map(partsOfDefine);
  const types = new Set([
    ...portableTypes,
    ...knobs.flatMap(({ name, type }) => (type === 'type' ? name.text : [])),
  ]);
  for (const { name, body: value } of defines)
    if (value.length === 1 && types.has(value[0]!.text)) types.add(name!.text);
  const layout = readLayout(regions.layout, types);
  checkNames(knobs, layout, context);
  const functions = readFunctions(outside);

  const knobNames = knobs.map(({ name }) => name.text);
  const declared = [...knobNames, ...layout.map(({ name }) => name.text)];
  const known: Known = {
    types,
    knobs: new Set(knobNames),
    macros: new Set([...knobNames, ...defines.flatMap(({ name }) => name?.text ?? [])]),
    functions: new Set(functions.map(({ name }) => name.text)),
    undeclared: new Set(context.macros.filter((name) => !declared.includes(name))),
  };
  for (const code of [outside, ...layout.map(({ extents }) => extents), body.tokens]) checkCode(code, known);
  for (const each of functions) checkFunctionAccess(each, layout, types);
  checkBodyAccess(body.tokens, layout, types);
  const early = returnBeforeBarrier(body.tokens);
  if (early)
    context.warn(
      early.at,
      'a barrier follows this return. Unless the whole group returns, the result is undefined.',
    );

  const placed = ({ name: { text: name, file, line }, type }: Datum) => ({ name, type, file, line });
  const form: PortableForm = {
    knobs: knobs.map(({ name, type }) => ({ name: name.text, type })),
    arguments: layout
      .filter(({ tag }) => tag !== 'shared')
      .map((datum) => ({
        ...placed(datum),
        isArray: datum.extents.length > 0,
        isWritten: datum.tag !== 'in',
      })),
    shared: layout
      .filter(({ tag }) => tag === 'shared')
      .map((datum) => ({ ...placed(datum), extents: spelled(datum.extents) })),
    typeNames: [...types].filter((type) => !portableTypes.includes(type)),
    functions: [...known.functions],
    preamble: preambleOf(path, text, regions),
    body: `${lineMark(body.open)}\n${text.slice(body.open.offset + 1, body.close.offset + 1)}`,
  };
  return { form, kernel: kernelOf(path, layout) };
}

function checkNames(knobs: Knob[], layout: Datum[], { macros, problem }: PortableContext): void {
  const seen = new Set<string>();
  for (const { name } of [...knobs, ...layout]) {
    checkSpelling(name);
    if (seen.has(name.text)) throw refusal(name, `"${name.text}" is declared twice.`);
    seen.add(name.text);
  }
  const offered = [...macros, ...problem];
  for (const { name } of knobs) {
    if (isPortableFunction(name.text))
      throw refusal(name, `"${name.text}" is built in. Give the knob another name.`);
    if (offered.includes(name.text)) continue;
    throw refusal(
      name,
      `the knob "${name.text}" is no parameter, define or problem value of the spec.${didYouMean(name.text, offered)}`,
    );
  }
}

/** On one line, with a space wherever the source had a gap. */
function spelled(tokens: Token[]): string {
  const isApart = (token: Token, before?: Token) =>
    before && before.offset + before.text.length < token.offset;
  return tokens.map((token, at) => (isApart(token, tokens[at - 1]) ? ' ' : '') + token.text).join('');
}

function preambleOf(path: string, text: string, { knobs, layout, body }: Regions): string {
  const regions = [knobs, layout, body].sort((a, b) => a.pragma.offset - b.pragma.offset);
  const parts = regions.flatMap(({ pragma }, index) => {
    const after = regions[index - 1]?.close ?? { file: path, line: 1, offset: -1 };
    const part = text.slice(after.offset + 1, pragma.offset).replace(/^[ \t]*;/, '');
    return part.trim() === '' ? [] : `${lineMark(after)}\n${part}`;
  });
  return parts.join('\n');
}

function kernelOf(path: string, layout: Datum[]): Kernel {
  const parameters = layout
    .filter(({ tag }) => tag !== 'shared')
    .map(({ name, tag, type, extents }) => ({
      name: name.text,
      kind: extents.length > 0 ? ('buffer' as const) : ('scalar' as const),
      type: vectorTypes.get(type),
      isReadOnly: tag === 'in',
      isWriteOnly: tag === 'out',
    }));
  // The suffix keeps a file named dot or filter from giving a name that a compiler has taken.
  const name = `${stemOf(path).replace(/[\W_]+/g, '_')}_kernel`.replace(/^[\d_]+/, '');
  return { name: name === 'kernel' ? 'portable_kernel' : name, parameters, body: [] };
}
