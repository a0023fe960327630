import { didYouMean } from '@tunefarm/plan';
import { ruleNames } from './rules/registry.ts';
import type { Comment } from './source/tokens.ts';
import type { Position, Trouble } from './warnings.ts';

export function whyNoRule(name: string): string | undefined {
  return ruleNames.includes(name) ? undefined : `There is no rule "${name}".${didYouMean(name, ruleNames)}`;
}

/**
 * `tunefarm-ignore RULE, RULE: why` holds for its own line, or for the next where it stands alone.
 * `tunefarm-ignore-file` holds for the whole source. With no names, either holds for every rule.
 */
export function readSilences(comments: readonly Comment[]) {
  const silenced = new Set<string>();
  const troubles: Trouble[] = [];
  for (const comment of comments) {
    const [, wholeFile, list] = /\btunefarm-ignore(-file)?(?![\w-])([^:*\n]*)/.exec(comment.text) ?? [];
    if (list === undefined) continue;
    const names = list.match(/[^\s,]+/g) ?? [];
    const rows = wholeFile ? ['*'] : [comment.row, comment.lastRow + Number(comment.standsAlone)];
    for (const row of rows)
      for (const name of names.length > 0 ? names : ['*']) silenced.add(`${row} ${name}`);
    const message = names.map(whyNoRule).find(Boolean);
    if (message) troubles.push({ name: 'unknown-rule', message, at: comment });
  }
  const isSilenced = (rule: string, { row }: Position) =>
    [row, '*'].some((where) => silenced.has(`${where} ${rule}`) || silenced.has(`${where} *`));
  return { isSilenced, troubles };
}
