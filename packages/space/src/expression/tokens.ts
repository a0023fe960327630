import { ExpressionSyntaxError } from './syntax.ts';

export interface Token {
  kind: 'number' | 'string' | 'name' | 'symbol' | 'end';
  text: string;
  column: number;
}

const keywords = new Set(['and', 'or', 'not', 'in', 'if', 'else', 'for']);
const kinds = ['number', 'string', 'name', 'symbol'] as const;
const tokenPattern = new RegExp(
  [
    /(0[xX][\da-fA-F]+|0[bB][01]+|(?:\d+(?:_\d+)*\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)/,
    /("[^"\\\n]*"|'[^'\\\n]*')/,
    /([A-Za-z_]\w*(?:\.[A-Za-z_]\w*)*)/,
    /(\*\*|\/\/|<<|>>|<=|>=|==|!=|&&|\|\||[-+*/%<>!&|^~()[\],])/,
    /\s+/,
  ]
    .map((part) => part.source)
    .join('|'),
  'y',
);

const advice = new Map([
  ['=', 'Write "==" to compare.'],
  ['?', 'Write "a if condition else b".'],
  ['"', 'A string needs its closing quote, and may hold no backslash.'],
  ["'", 'A string needs its closing quote, and may hold no backslash.'],
]);

export function tokenize(text: string): Token[] {
  const tokens: Token[] = [];
  for (let at = 0; at < text.length; at = tokenPattern.lastIndex) {
    tokenPattern.lastIndex = at;
    const match = tokenPattern.exec(text);
    if (!match) {
      const character = String.fromCodePoint(text.codePointAt(at)!);
      const reason = `unexpected ${JSON.stringify(character)}. ${advice.get(character) ?? ''}`;
      throw new ExpressionSyntaxError(reason.trim(), text, at + 1);
    }
    const kind = kinds[match.indexOf(match[0], 1) - 1];
    if (kind) tokens.push({ kind: keywords.has(match[0]) ? 'symbol' : kind, text: match[0], column: at + 1 });
  }
  tokens.push({ kind: 'end', text: '', column: text.length + 1 });
  return tokens;
}
