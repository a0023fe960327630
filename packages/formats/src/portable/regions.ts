import { didYouMean, LocatedError } from '@tunefarm/plan';
import { closingOf, refusal, type Token } from './tokens.ts';

const regionNames = ['tuning_knobs', 'data_layout', 'kernel_body'];

export interface Region {
  pragma: Token;
  open: Token;
  close: Token;
  /** Between its braces. */
  tokens: Token[];
}

export interface Regions {
  knobs: Region;
  layout: Region;
  body: Region;
  /** What stands before and between them. */
  outside: Token[];
}

/** `start` is the place of the file's first line. */
export function findRegions(tokens: Token[], start: string): Regions {
  const found = new Map<string, Region>();
  const outside: Token[] = [];
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at]!;
    if (!opensRegion(token)) {
      if (found.has('kernel_body') && !token.operands)
        throw refusal(token, 'only comments may follow kernel_body. Functions go ahead of it.');
      outside.push(token);
      continue;
    }
    const [, written, ...rest] = token.operands!;
    const name = written?.text ?? '';
    if (!regionNames.includes(name)) {
      const hint = didYouMean(name, regionNames) || ` There are ${regionNames.join(', ')}.`;
      throw refusal(written ?? token, `there is no region "${name}".${hint}`);
    }
    if (found.has(name))
      throw refusal(
        token,
        `${name} is there twice: first at ${found.get(name)!.pragma.at}. A file has one kernel.`,
      );
    if (found.has('kernel_body')) throw refusal(token, `${name} must come before kernel_body.`);
    if (token.isConditional) throw refusal(token, `${name} cannot stand within an #if.`);
    // Its block may start on the pragma's own line.
    tokens = tokens.toSpliced(at + 1, 0, ...rest);
    const open = tokens[at + 1];
    if (open?.text !== '{') throw refusal(open ?? token, `a block in { } must follow ${name}.`);
    const close = closingOf(tokens, at + 1);
    const inside = tokens.slice(at + 2, close);
    if (close < 0 || inside.some(opensRegion)) throw refusal(open, `the block of ${name} is not closed.`);
    found.set(name, { pragma: token, open, close: tokens[close]!, tokens: inside });
    at = close;
  }
  const [knobs, layout, body] = regionNames.map((name) => {
    if (found.has(name)) return found.get(name)!;
    throw new LocatedError(
      start,
      `the region ${name} is missing. Write "#pragma metagpu ${name}" and a block in { }.`,
    );
  });
  return { knobs: knobs!, layout: layout!, body: body!, outside };
}

function opensRegion({ text, operands }: Token): boolean {
  return text === '#pragma' && operands?.[0]?.text === 'metagpu';
}
