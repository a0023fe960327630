// Preprocesses for one set of macros, and keeps each token's position.
import { type Position, type Trouble, textStart } from '../warnings.ts';
import { define, expand, type Macros } from './macros.ts';
import { isName, scan, type Token, takeBracketed, tokensAt } from './tokens.ts';

/** From this row on, the text is that of `file` from `line`. */
export interface LineMark {
  row: number;
  line: number;
  file?: string;
}

export interface Preprocessed {
  tokens: Token[];
  marks: LineMark[];
  troubles: Trouble[];
}

interface Branch {
  start: Position;
  isTaken: boolean;
  /** No later branch of the same #if can be taken. */
  isSettled: boolean;
}

type Evaluate = (tokens: Token[]) => number | undefined;

function initialMacros(options: readonly string[]): Macros {
  const macros: Macros = { byName: new Map(), allowance: 400_000 };
  const [, major = '1', minor = '2'] = /-cl-std=CL(\d)\.(\d)/i.exec(options.join(' ')) ?? [];
  const words = [
    ...['OPENCL', 'OPENCL_C'].map((name) => `-D__${name}_VERSION__=${major}${minor}0`),
    ...['1_0', '1_1', '1_2', '2_0', '3_0'].map((name) => `-DCL_VERSION_${name}=${name.replace('_', '')}0`),
    ...['__IMAGE_SUPPORT__', '__ENDIAN_LITTLE__', 'cl_khr_fp16'].map((name) => `-D${name}`),
    ...options,
  ];
  for (const [index, word] of words.entries()) {
    const [, flag, attached] = /^-([DU])(.*)/s.exec(word) ?? [];
    const text = attached || (words[index + 1] ?? '');
    if (flag === 'U') macros.byName.delete(text);
    const definition = text.includes('=') ? text.replace('=', ' ') : `${text} 1`;
    if (flag === 'D') define(macros, scan(definition).lines.flat());
  }
  return macros;
}

/** Only unrolling matters to the rules. It becomes the attribute that says the same. */
function pragmaAsAttribute(words: Token[], at: Position): Token[] {
  const [name, ...count] = words.map(({ text }) => text);
  if (name !== 'unroll' && name !== 'nounroll') return [];
  const factor = name === 'nounroll' ? '1' : count.join(' ');
  return tokensAt(`__attribute__((opencl_unroll_hint(${factor})))`, at);
}

function expandWithPragmas(tokens: Token[], macros: Macros): Token[] {
  const stack = expand(tokens, macros).reverse();
  const result: Token[] = [];
  for (let token = stack.pop(); token; token = stack.pop()) {
    if (token.text === '_Pragma' && stack.at(-1)?.text === '(') {
      const words = tokensAt(takeBracketed(stack)[0]?.[0]?.text.slice(1, -1) ?? '', token);
      for (const made of expand(pragmaAsAttribute(words, token), macros)) result.push(made);
    } else result.push(token);
  }
  return result;
}

/** The condition of an #if, as numbers and operators alone. */
function conditionOf(tokens: Token[], macros: Macros): Token[] {
  function replaceNames(from: Token[], pick: (name: string) => boolean): Token[] {
    const stack = from.toReversed();
    const result: Token[] = [];
    for (let token = stack.pop(); token; token = stack.pop()) {
      if (pick(token.text)) {
        const isDefined = token.text === 'defined';
        const operand = stack.at(-1)?.text === '(' ? takeBracketed(stack)[0]![0] : isDefined && stack.pop();
        const holds = isDefined ? operand && macros.byName.has(operand.text) : token.text === 'true';
        result.push({ ...token, text: holds ? '1' : '0' });
      } else result.push(token);
    }
    return result;
  }
  const tested = replaceNames(tokens, (name) => name === 'defined');
  return replaceNames(expand(tested, macros), isName);
}

export function preprocess(lines: Token[][], options: readonly string[], evaluate: Evaluate): Preprocessed {
  const macros = initialMacros(options);
  const branches: Branch[] = [];
  const result: Preprocessed = { tokens: [], marks: [], troubles: [] };
  let pending: Token[] = [];
  const isLive = () => branches.at(-1)?.isTaken ?? true;
  const complain = (message: string, at: Position, name: Trouble['name'] = 'syntax-error') =>
    result.troubles.push({ name, message, at });

  function flush(): void {
    for (const token of expandWithPragmas(pending, macros)) result.tokens.push(token);
    pending = [];
  }

  function passes(directive: Token, rest: Token[]): boolean {
    if (directive.text === 'else') return true;
    if (directive.text.endsWith('def'))
      return macros.byName.has(rest[0]?.text ?? '') !== directive.text.endsWith('ndef');
    const value = evaluate(conditionOf(rest, macros));
    if (value === undefined) complain('This condition has no value, and is taken as false.', directive);
    return Boolean(value);
  }

  function branch(directive: Token, rest: Token[]): void {
    const earlier = directive.text.startsWith('if') ? { start: directive, isSettled: false } : branches.pop();
    if (!earlier) complain(`This #${directive.text} has no #if.`, directive);
    if (!earlier || directive.text === 'endif') return;
    const isTaken = isLive() && !earlier.isSettled && passes(directive, rest);
    branches.push({ start: earlier.start, isTaken, isSettled: earlier.isSettled || isTaken });
  }

  function obey(directive: Token, rest: Token[]): void {
    const [first = '', second] = rest.map(({ text }) => text);
    if (directive.text === 'define') define(macros, rest);
    if (directive.text === 'undef') macros.byName.delete(first);
    if (directive.text === 'pragma') pending = pragmaAsAttribute(rest, directive);
    if (directive.text === 'line' && /^\d+$/.test(first)) {
      const file = second?.slice(1, -1).replace(/\\(.)/g, '$1') ?? result.marks.at(-1)?.file;
      result.marks.push({ row: directive.row + 1, line: Number(first), file });
    }
    if (directive.text === 'error' || directive.text === 'include') {
      const words = rest.map(({ text }) => text).join(' ');
      complain(`The compiler would stop here: #${directive.text} ${words}`, directive, 'error-directive');
    }
  }

  for (const line of lines) {
    if (line[0]!.text !== '#') {
      if (isLive()) for (const token of line) pending.push(token);
      continue;
    }
    flush();
    const [, directive = { ...textStart, text: '' }, ...rest] = line;
    if (/^((el)?if(n?def)?|else|endif)$/.test(directive.text)) branch(directive, rest);
    else if (isLive()) obey(directive, rest);
  }
  flush();
  for (const { start } of branches) complain('This #if has no #endif.', start);
  return result;
}
