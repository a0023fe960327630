// The subset of C that means the same in OpenCL C, GLSL and CUDA, as far as tokens show. Types are glslang's job.
import { didYouMean, generatedPrefix, isPortableFunction, portableFunctions } from '@tunefarm/plan';
import { adviceFor } from './advice.ts';
import { closingOf, isName, refusal, splitAt, type Token } from './tokens.ts';

export interface Known {
  types: ReadonlySet<string>;
  /** Knobs too, and within a macro its parameters. */
  macros: ReadonlySet<string>;
  knobs: ReadonlySet<string>;
  functions: ReadonlySet<string>;
  /** The spec's parameters and defines that are no knobs of this source. */
  undeclared: ReadonlySet<string>;
}

const words = (text: string) => new Set(text.split(/\s+/));
const keywords = words('if else for while do switch case default break continue return const void defined');
const unportable = words(`double long short char unsigned signed struct union enum typedef goto sizeof static
  inline extern volatile register restrict auto asm threadIdx blockIdx blockDim gridDim warpSize`);
const directives = words('#if #ifdef #ifndef #elif #else #endif #define #undef #error #pragma #');

/** A name, its parameters and its body. */
export function partsOfDefine({ operands = [] }: Token): {
  name?: Token;
  parameters: Token[];
  body: Token[];
} {
  const [name, open] = operands;
  const hasParameters = open?.text === '(' && open.offset === name!.offset + name!.text.length;
  const close = hasParameters ? Math.max(1, closingOf(operands, 1)) : 0;
  return { name, parameters: operands.slice(2, close), body: operands.slice(close + 1) };
}

export function checkCode(tokens: readonly Token[], known: Known): void {
  for (const [at, token] of tokens.entries()) {
    if (token.operands) checkDirective(token, known);
    else if (isName(token) && tokens[at - 1]?.text === '.') checkLane(token, known);
    else if (isName(token)) checkWord(tokens, at, known);
    else if (/^\.?\d/.test(token.text)) checkNumber(token);
    else checkSign(tokens, at, known);
  }
}

function checkDirective(directive: Token, known: Known): void {
  const { text, operands = [] } = directive;
  if (!directives.has(text)) throw refusal(directive, `${text} is not portable.`);
  if (text === '#pragma' && operands[0]?.text !== 'unroll')
    throw refusal(directive, 'of pragmas, only "#pragma unroll" is portable.');
  if (text === '#define') checkDefine(directive, known);
  else if (text !== '#error') checkCode(operands.slice(text === '#pragma' ? 1 : 0), known);
}

function checkDefine(directive: Token, known: Known): void {
  const { name, parameters, body } = partsOfDefine(directive);
  if (!name) throw refusal(directive, 'a name must follow #define.');
  if (isPortableFunction(name.text))
    throw refusal(name, `"${name.text}" is built in. Give your macro another name.`);
  checkCode([name, { ...name, text: ',' }, ...parameters], known);
  checkCode(body, { ...known, macros: new Set([...known.macros, ...parameters.map((each) => each.text)]) });
}

export function checkSpelling(token: Token): void {
  const { text } = token;
  if (text.startsWith(generatedPrefix))
    throw refusal(token, `names that start with "${generatedPrefix}" are kept for generated code.`);
  if (unportable.has(text) || /^(__|gl_|GL_|CLK?_|cl_khr_)/.test(text))
    throw refusal(token, `"${text}" is not portable.${adviceFor(text)}`);
}

function checkWord(tokens: readonly Token[], at: number, known: Known): void {
  const token = tokens[at]!;
  const { text } = token;
  const next = tokens[at + 1];
  checkSpelling(token);
  if (known.undeclared.has(text))
    throw refusal(
      token,
      `"${text}" is a macro of the spec. To use it, declare it in tuning_knobs: "int ${text};".`,
    );
  if (keywords.has(text)) return;
  if (known.types.has(text) && next?.text === '*')
    throw refusal(next, 'pointers are not portable. Index an array of data_layout instead.');
  if (known.macros.has(text)) return;
  if (next?.text === '(') checkCall(tokens, at, known);
  else if (isName(next) && !known.types.has(text)) {
    const advice = adviceFor(text) || ` The types are ${[...known.types].join(', ')}.`;
    throw refusal(token, `"${text}" is not a portable type or qualifier.${advice}`);
  }
}

function checkLane(token: Token, known: Known): void {
  const { text } = token;
  if (known.knobs.has(text) && /^[xyzw]$/.test(text))
    throw refusal(token, `the knob "${text}" is a macro, and would replace this lane. Rename the knob.`);
  if (!/^[xyzw]$/.test(text) && !known.macros.has(text))
    throw refusal(token, `".${text}" is not portable. Take one lane at a time: .x, .y, .z or .w.`);
}

function checkCall(tokens: readonly Token[], at: number, known: Known): void {
  const token = tokens[at]!;
  const { text } = token;
  if (known.functions.has(text)) return;
  if (!isPortableFunction(text) && !known.types.has(text)) {
    const callable = [...Object.keys(portableFunctions), ...known.functions, ...known.macros];
    const advice = adviceFor(text) || didYouMean(text.replace(/^(native|half)_/, ''), callable);
    throw refusal(token, `"${text}" is neither a portable function nor one of this file.${advice}`);
  }
  const close = closingOf(tokens, at + 1);
  const inside = tokens.slice(at + 2, close);
  const given = splitAt(',', inside);
  const counts = isPortableFunction(text)
    ? [portableFunctions[text]]
    : [...new Set([1, Number(/\d$/.exec(text) ?? 1)])];
  // A macro may stand for several arguments.
  const mayBeMore = given.length < counts.at(-1)! && inside.some((each) => known.macros.has(each.text));
  if (close < 0 || mayBeMore || inside.some(({ operands }) => operands)) return;
  if (!counts.includes(given.length)) {
    const plural = counts.at(-1) === 1 ? '' : 's';
    throw refusal(
      token,
      `"${text}" takes ${counts.join(' or ')} argument${plural}, but is given ${given.length}.`,
    );
  }
  if (/^(global|local|group)_/.test(text) && inside.length === 1 && /^(?![012]$)[\d.]/.test(inside[0]!.text))
    throw refusal(inside[0]!, `the axis of "${text}" is 0, 1 or 2.`);
}

function checkNumber(token: Token): void {
  const { text } = token;
  if (/^((\d+\.\d*|\.\d+)(e[-+]?\d+)?|\d+e[-+]?\d+)f?$/i.test(text)) return;
  const [, digits, unsigned] = /^(0x[\da-f]+|0[0-7]*|[1-9]\d*)(u?)$/i.exec(text) ?? [];
  if (digits === undefined)
    throw refusal(token, `"${text}" is not a portable number. Write it like 1, 1u, 0xff, 1.0 or 1.0f.`);
  const value = Number(digits.replace(/^0(?=\d)/, '0o'));
  if (value >= 2 ** 32) throw refusal(token, `${text} does not fit in 32 bits.`);
  if (value >= 2 ** 31 && !unsigned) throw refusal(token, `${text} does not fit an int. Write ${text}u.`);
}

function checkSign(tokens: readonly Token[], at: number, known: Known): void {
  const token = tokens[at]!;
  const { text } = token;
  const [before, next] = [tokens[at - 1], tokens[at + 1]];
  const followsValue =
    before !== undefined &&
    (before.operands !== undefined ||
      (/^([\w)\]]|\.\d|\+\+|--)/.test(before.text) && !keywords.has(before.text)));
  if (text === '->' || (/^[*&]$/.test(text) && !followsValue && (isName(next) || next?.text === '('))) {
    const what = text === '&' ? 'taking an address is' : 'pointers are';
    throw refusal(token, `${what} not portable. Index an array of data_layout instead.`);
  }
  if (
    text === '(' &&
    !(isName(before) && followsValue) &&
    known.types.has(next?.text ?? '') &&
    tokens[at + 2]?.text === ')'
  )
    throw refusal(token, `a cast in the style of C is not portable. Write ${next!.text}(value).`);
  if (/^["']/.test(text)) throw refusal(token, 'strings and characters are not portable.');
  if (text === '...' || text === '^^' || (text !== '##' && /^[^-+*/%&|^~!<>=?:;,.()[\]{}]/.test(text)))
    throw refusal(token, `"${text}" is not portable.`);
}
