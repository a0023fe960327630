// Finds the macros that a source leaves to whoever builds it.
import { linesOf } from '../opencl/lines.ts';
import { isIdentifier, tokensOf } from '../opencl/macros.ts';
import { isPredefined, preprocess } from '../opencl/preprocess.ts';
import { vectorTypes } from '../opencl/types.ts';

export interface OpenMacro {
  name: string;
  /** From `#ifndef X`, `#define X 8`. */
  fallback?: number;
  /** The numbers that an #if compares it with. */
  comparedWith: number[];
  /** Whether only #if lines use it. */
  isSwitch: boolean;
  isType: boolean;
}

export interface MacroSurvey {
  open: OpenMacro[];
  /** Numbers that the source defines without a way to override them. */
  fixed: string[];
}

const typeWords = new Set(
  'void bool unsigned signed const volatile struct union enum global local constant private'.split(' '),
);
const knownWords = new Set(
  `if else for while do switch case default break continue return goto sizeof typedef static inline extern restrict kernel
   read_only write_only read_write true false NULL NAN INFINITY MAXFLOAT HUGE_VAL HUGE_VALF defined`.split(
    /\s+/,
  ),
);

function isTypeWord(word: string): boolean {
  return vectorTypes.has(word) || typeWords.has(word.replace(/^__/, '')) || word.endsWith('_t');
}

export function surveyMacros(source: string): MacroSurvey {
  const lines = linesOf(source).filter(({ code, directive }) => code.trim() !== '' && directive !== 'line');
  const defined = new Set<string>();
  const fallbacks = new Map<string, number>();
  const fixed: string[] = [];
  for (const [index, { directive, rest }] of lines.entries()) {
    if (directive !== 'define') continue;
    const [name = '', ...body] = tokensOf(rest);
    defined.add(name);
    const number = /^\(?(\d+)\)?$/.exec(body.join(''))?.[1];
    if (number === undefined) continue;
    const before = lines[index - 1];
    const test = `${before?.directive} ${before?.rest.replace(/[\s()]/g, '')}`;
    if (test === `ifndef ${name}` || test === `if !defined${name}`) fallbacks.set(name, Number(number));
    else fixed.push(name);
  }

  const conditions = lines.filter(({ directive }) => directive === 'if' || directive === 'elif');
  const tested = conditions.map(({ rest }) => rest.replace(/\bdefined\s*\(?\s*\w+/g, '')).join(' ; ');
  const isOpen = (name: string) =>
    isIdentifier(name) && !defined.has(name) && !isPredefined(name) && !knownWords.has(name);
  const switches = tokensOf(tested).filter(isOpen);
  const { tokens } = preprocess(source, new Map(switches.map((name) => [name, {}])));
  const undeclared = undeclaredIn(tokens).filter(isOpen);
  const code = lines
    .filter(({ directive }) => directive === undefined || directive === 'pragma')
    .flatMap((line) => tokensOf(line.code));
  const unrolls = lines.flatMap(({ directive, rest }) =>
    directive === 'pragma' && rest.startsWith('unroll') ? tokensOf(rest).slice(1) : [],
  );

  const names = new Set([...fallbacks.keys(), ...undeclared, ...unrolls.filter(isOpen), ...switches]);
  const open = [...names].map((name) => ({
    name,
    fallback: fallbacks.get(name),
    comparedWith: Array.from(tested.matchAll(new RegExp(`\\b${name}\\s*[=!<>]=?\\s*(\\d+)`, 'g')), (match) =>
      Number(match[1]),
    ),
    isSwitch: tokensOf(tested).includes(name) && !code.includes(name),
    isType: tokens.some((token, at) => token === name && standsAsType(tokens, at)),
  }));
  return { open, fixed };
}

function standsAsType(tokens: readonly string[], at: number): boolean {
  const [before = '', after] = [tokens[at - 1], tokens[at + 1]];
  return isIdentifier(after) || (after === '*' && typeWords.has(before.replace(/^__/, '')));
}

/** The names that are used as values or as types, and that no declaration introduces. */
function undeclaredIn(tokens: readonly string[]): string[] {
  const declared = new Set<string>();
  const used = new Set<string>();
  /** For each open bracket, whether a declaration goes on in it. */
  const declaring = [false];
  for (const [at, token] of tokens.entries()) {
    const [before = '', after = ''] = [tokens[at - 1], tokens[at + 1]];
    if ('([{'.includes(token))
      declaring.push(token === '{' && tokens.slice(Math.max(0, at - 2), at).includes('enum'));
    else if (')]}'.includes(token) && declaring.length > 1) declaring.pop();
    else if (token === ';') declaring[declaring.length - 1] = false;
    if (!isIdentifier(token) || knownWords.has(token)) continue;
    const isType = isTypeWord(token) || standsAsType(tokens, at);
    if (isType) declaring[declaring.length - 1] = true;
    if (isTypeWord(token)) continue;
    const lead = tokens[before === '*' ? at - 2 : at - 1] ?? '';
    const followsType =
      before === '*' ? isTypeWord(lead) || standsAsType(tokens, at - 2) : isIdentifier(lead);
    const isDeclarator = declaring.at(-1) && (followsType || ',{}'.includes(lead));
    const isMember = before === '.' || (before === '>' && tokens[at - 2] === '-');
    const isTag = ['struct', 'union', 'enum', 'goto', '}'].includes(before) && !(before === '}' && isType);
    const isVariable = ['(', '[', '.', '='].includes(after) || isMember;
    if (isTag || (!isType && (isDeclarator || isVariable))) declared.add(token);
    else used.add(token);
  }
  return [...used].filter((name) => !declared.has(name));
}
