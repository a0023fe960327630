/** A macro with no body is surely defined, but what it stands for is not known. */
export interface Macro {
  parameters?: string[];
  body?: string[];
  /** It may not be defined at all. */
  isDoubtful?: boolean;
}

/** Stands for tokens that are not known. */
export const unknownToken = '@';

export class ExpansionTooLarge extends Error {}

export function tokensOf(code: string): string[] {
  return code.match(/"(?:[^"\\]|\\.)*"?|\w+|##|\.\.\.|[=!<>]=|&&|\|\||<<|>>|\S/g) ?? [];
}

export function isIdentifier(token: string | undefined): token is string {
  return token !== undefined && /^[A-Za-z_]\w*$/.test(token);
}

/** The comma-separated groups inside the bracket at `open`, and the place of its closing bracket. */
export function bracketed(tokens: readonly string[], open: number): { groups: string[][]; close: number } {
  const groups: string[][] = [[]];
  let depth = 0;
  let close = open + 1;
  for (; close < tokens.length && (depth > 0 || tokens[close] !== ')'); close++) {
    const token = tokens[close]!;
    if (token === '(') depth++;
    if (token === ')') depth--;
    if (token === ',' && depth === 0) groups.push([]);
    else groups.at(-1)!.push(token);
  }
  return { groups, close };
}

export function parseDefine(rest: string): [string, Macro] {
  const [name = '', ...tokens] = tokensOf(rest);
  if (rest[name.length] !== '(') return [name, { body: tokens }];
  const { groups, close } = bracketed(tokens, 0);
  const parameters = groups.map(([first = '']) => (first === '...' ? '__VA_ARGS__' : first));
  return [name, { parameters, body: tokens.slice(close + 1) }];
}

const mostDepth = 100;

export function expand(
  tokens: readonly string[],
  macros: ReadonlyMap<string, Macro>,
  allowance: { tokens: number },
  open: readonly string[] = [],
): string[] {
  allowance.tokens -= tokens.length + 1;
  if (allowance.tokens < 0 || open.length > mostDepth) throw new ExpansionTooLarge();
  const result: string[] = [];
  for (let at = 0; at < tokens.length; at++) {
    const name = tokens[at]!;
    const macro = open.includes(name) ? undefined : macros.get(name);
    if (!macro || (macro.parameters && tokens[at + 1] !== '(')) {
      result.push(macro ? unknownToken : name);
      continue;
    }
    let body = macro.body ?? [unknownToken];
    if (macro.parameters) {
      const { groups, close } = bracketed(tokens, at + 1);
      body = substitute(body, macro.parameters, groups, (group) =>
        expand(group, macros, allowance, [...open, '']),
      );
      at = close;
    }
    for (const token of expand(paste(body), macros, allowance, [...open, name])) result.push(token);
  }
  return result;
}

function substitute(
  body: string[],
  parameters: string[],
  groups: string[][],
  expanded: (group: string[]) => string[],
): string[] {
  return body.flatMap((token, at) => {
    const index = parameters.indexOf(token);
    if (index < 0) return [token];
    const isLast = index === parameters.length - 1;
    const group = isLast
      ? groups
          .slice(index)
          .flatMap((part) => [',', ...part])
          .slice(1)
      : (groups[index] ?? []);
    if (body[at - 1] !== '##' && body[at + 1] !== '##') return expanded(group);
    return group.length > 0 ? group : [''];
  });
}

function paste(tokens: readonly string[]): string[] {
  const result: string[] = [];
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at] === '##' ? (result.pop() ?? '') + (tokens[++at] ?? '') : tokens[at]!;
    result.push(
      token.includes(unknownToken) || (tokens[at - 1] === '##' && /\W/.test(token)) ? unknownToken : token,
    );
  }
  return result.filter(Boolean);
}
