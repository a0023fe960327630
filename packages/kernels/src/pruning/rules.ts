// The six rules of Liang et al.'s Romou. They are heuristics: what they prune is correct, but seldom fast.
import type { Figures, Profile } from '@tunefarm/plan';
import type { Usage } from '../types.ts';

/** Null where it has nothing to say of this family on this device. */
export type Verdict = { text: string } | { skipped: string } | null;

interface Rule {
  name: string;
  judge(usage: Usage, profile: Profile): Verdict;
}

/** Local memory pays only for a group of up to so many times a compute unit's ALUs. */
const mostItemsPerAlu = 3;

function given<Name extends keyof Figures>(
  profile: Profile,
  name: Name,
  judge: (value: Figures[Name]) => Verdict,
): Verdict {
  const finding = profile[name];
  if (!finding) return { skipped: 'the profile lacks the figure' };
  if (finding.inconclusive !== undefined)
    return { skipped: `the probe was inconclusive (${finding.inconclusive})` };
  return judge(finding.value as Figures[Name]);
}

/**
 * Counts a group's distinct bytes. The paper multiplies one item's by the group's size, which would reject its
 * own winning tile. Images and buffers each go by their own nearest cache.
 */
function fitsL1({ groupBytes, imageFlags }: Usage, profile: Profile): Verdict {
  const inBuffers = given(profile, 'cacheBytes', ([bytes]) => ({ text: `${groupBytes} <= ${bytes}` }));
  const texture = profile.textureCacheBytes?.value?.[0];
  if (imageFlags.length === 0 || texture === undefined) return inBuffers;
  const otherwise = inBuffers && 'text' in inBuffers ? inBuffers.text : 'True';
  return { text: `${groupBytes} <= ${texture} if ${imageFlags.join(' or ')} else ${otherwise}` };
}

/** The registers that each item of a group may have, as an expression. */
export function registerBudget(
  perItem: number,
  pool: Figures['registerPool'] | undefined,
  items: string,
): string {
  return typeof pool === 'number' ? `min(${perItem}, ${pool} // (${items}))` : String(perItem);
}

/** Where they cannot all hold, the earlier ones are kept. */
export const rules: readonly Rule[] = [
  {
    name: 'access width rule',
    judge: ({ loadWidth }, profile) =>
      given(profile, 'fastWidths', (widths) => ({ text: `${loadWidth} in [${widths.join(', ')}]` })),
  },
  {
    name: 'buffer rule',
    judge: ({ imageFlags }, profile) =>
      imageFlags.length === 0
        ? null
        : given(profile, 'textureOnlyL1', (only) => (only ? { text: imageFlags.join(' and ') } : null)),
  },
  {
    name: 'warp rule',
    judge: ({ groupItems }, profile) =>
      given(profile, 'warpSize', (size) => ({ text: `${groupItems} >= ${size}` })),
  },
  {
    name: 'register rule',
    judge: ({ registers, groupItems }, profile) =>
      given(profile, 'registersPerItem', (perItem) => ({
        text: `${registers} <= ${registerBudget(perItem, profile.registerPool?.value, groupItems)}`,
      })),
  },
  {
    name: 'local memory rule',
    judge: ({ usesLocalMemory, groupItems }, profile) =>
      usesLocalMemory === undefined
        ? null
        : given(profile, 'alusPerUnit', (alus) => ({
            text: `not (${usesLocalMemory}) or ${groupItems} <= ${mostItemsPerAlu * alus}`,
          })),
  },
  { name: 'L1 rule', judge: fitsL1 },
];
