import { bracketed, isIdentifier, unknownToken } from './macros.ts';
import { doubtCloses, doubtOpens } from './preprocess.ts';
import { parseType, type VectorType } from './types.ts';

/** What is not certain is absent. */
export interface KernelParameter {
  name?: string;
  kind?: 'buffer' | 'local' | 'scalar' | 'image' | 'sampler';
  /** For a pointer, of what it points to. */
  type?: VectorType;
  isReadOnly: boolean;
  isWriteOnly: boolean;
  /** Of an image. */
  dimensions?: number;
}

export interface Kernel {
  name: string;
  /** Absent where macros or branches hide how many there are. */
  parameters?: KernelParameter[];
  /** The tokens after its parameters, up to the end of its body. */
  body: string[];
}

const qualifier =
  /^(?:__)?(global|local|constant|private|const|volatile|restrict|read_only|write_only|read_write)(?:__)?$/;
const mostTypedefTokens = 32;

/** One entry for each declaration, so a kernel that differs by branch has several. */
export function kernelsIn(preprocessed: readonly string[]): Kernel[] {
  const tokens = withoutAttributes(preprocessed);
  const typedefs = new Map<string, string[]>();
  const resolve = (words: string[]) => words.flatMap((word) => typedefs.get(word) ?? [word]);
  const kernels: Kernel[] = [];
  let doubts = 0;
  let braces = 0;
  for (const [at, token] of tokens.entries()) {
    if (token === doubtOpens) doubts++;
    else if (token === doubtCloses) doubts--;
    else if (token === '{') braces++;
    else if (token === '}') braces--;
    else if (token === 'typedef' && braces <= 0) {
      const ahead = tokens.slice(at + 1, at + mostTypedefTokens);
      const words = ahead.slice(0, Math.max(0, ahead.indexOf(';')));
      const name = words.pop();
      const meaning = resolve(words);
      const isPlain =
        meaning.length < mostTypedefTokens && meaning.every((word) => word === '*' || isIdentifier(word));
      if (isIdentifier(name) && isPlain && doubts === 0) typedefs.set(name, meaning);
    } else if (token === 'kernel' || token === '__kernel') {
      const open = at + tokens.slice(at, at + 10).indexOf('(');
      const name = tokens[open - 1];
      if (open < at || !isIdentifier(name) || !tokens.slice(Math.max(0, at - 1), open).includes('void'))
        continue;
      const { groups, close } = bracketed(tokens, open);
      kernels.push({ name, parameters: parametersOf(groups, resolve), body: bodyAfter(tokens, close) });
    }
  }
  return kernels;
}

function withoutAttributes(tokens: readonly string[]): string[] {
  const kept: string[] = [];
  for (let at = 0; at < tokens.length; at++) {
    if (!tokens[at]!.startsWith('__attribute') || tokens[at + 1] !== '(') {
      kept.push(tokens[at]!);
      continue;
    }
    const { groups, close } = bracketed(tokens, at + 1);
    // These make a typedef another type than its words say.
    if (groups.flat().some((word) => /vector_type|vector_size/.test(word))) kept.push(unknownToken);
    at = close;
  }
  return kept;
}

function bodyAfter(tokens: readonly string[], close: number): string[] {
  if (tokens[close + 1] !== '{') return [];
  let end = close + 2;
  for (let depth = 1; depth > 0 && end < tokens.length; end++) {
    if (tokens[end] === '{') depth++;
    if (tokens[end] === '}') depth--;
  }
  return tokens.slice(close + 1, end);
}

function parametersOf(
  groups: string[][],
  resolve: (words: string[]) => string[],
): KernelParameter[] | undefined {
  if (groups.length === 1 && ['', 'void'].includes(groups[0]!.join(''))) return [];
  // An unknown macro in place of a type is one parameter; anywhere else it may stand for several, or none.
  const isCountable = (group: string[]) =>
    group.length > 1 &&
    group.at(-1) !== unknownToken &&
    group.every(
      (token, at) =>
        token !== doubtOpens && token !== doubtCloses && (token !== unknownToken || isInType(group, at)),
    );
  return groups.every(isCountable) ? groups.map((group) => parameterOf(group, resolve)) : undefined;
}

function isInType(group: string[], at: number): boolean {
  const others = group
    .slice(0, -1)
    .filter((word, place) => place !== at && word !== '*' && !qualifier.test(word));
  return (
    others.length === 0 && (at > 0 || !group.some((word) => /^(__)?(global|local|constant)$/.test(word)))
  );
}

function parameterOf(group: string[], resolve: (words: string[]) => string[]): KernelParameter {
  const bracket = group.indexOf('[');
  const declaration = bracket < 0 ? group : group.slice(0, bracket);
  const name = declaration.at(-1);
  const written = declaration.slice(0, -1);
  if (!isIdentifier(name) || group.includes('(')) return { isReadOnly: false, isWriteOnly: false };
  const words = [...resolve(written), ...(bracket < 0 ? [] : ['*'])];
  const star = words.indexOf('*');
  const pointee = star < 0 ? words : words.slice(0, star);
  const qualifiers = new Set(pointee.map((word) => qualifier.exec(word)?.[1]));
  const core = pointee.filter((word) => !qualifier.test(word));
  const type = parseType(core);
  const parameter = { name, type, isReadOnly: false, isWriteOnly: false };

  if (star >= 0) {
    // The const of `const floatPointer p` is the pointer's own.
    const isConst = qualifiers.has('const') && (written.includes('*') || bracket >= 0);
    const isGlobal = qualifiers.has('global') || qualifiers.has('constant');
    const kind = qualifiers.has('local') ? 'local' : isGlobal ? 'buffer' : undefined;
    return { ...parameter, kind, isReadOnly: isConst || qualifiers.has('constant') };
  }
  const image = /^image([123])d_t$/.exec(core.join(' '));
  if (image) {
    const isWriteOnly = qualifiers.has('write_only');
    const isReadOnly = !isWriteOnly && !qualifiers.has('read_write');
    return { name, kind: 'image', dimensions: Number(image[1]), isReadOnly, isWriteOnly };
  }
  if (core.join(' ') === 'sampler_t') return { ...parameter, kind: 'sampler' };
  return type ? { ...parameter, kind: 'scalar' } : parameter;
}
