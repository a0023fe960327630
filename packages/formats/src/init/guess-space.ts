// Guesses what each open macro is for, and from that the parameters and the launch.
import type { OpenMacro } from './macros.ts';

export interface GuessedParameter {
  name: string;
  /** The first is the default. */
  values: number[];
  note: string;
}

export interface SpaceGuess {
  parameters: GuessedParameter[];
  /** Each macro that is no parameter, with its expression or type. */
  defines: [string, string][];
  /** For each dimension: the group's size, and the elements that one work-item takes. */
  axes: { group: string; share?: string }[];
}

/** `code` is the kernel's tokens, joined by spaces. */
export function dimensionsOf(code: string): number {
  const asked = Array.from(code.matchAll(/get_(?:global|local|group)_id \( ([012]) \)/g), (match) =>
    Number(match[1]),
  );
  return 1 + Math.max(0, ...new Set(asked));
}

const sizeName =
  /^([nmkwh]|n[xyz]|size|len(gth)?|count|dim|(\w+_)?(width|height|depth|rows|cols)|(n|num)_?(elem\w*|items)|(array|matrix|data)_size)$/i;
const groupName = /^(wgs?|ws|ts|bs|l[sxyz]\d?|wg_\w+|(work_?)?group\w*|block\w*|local\w*|threads\w*)$/i;

function isSizeMacro({ name, fallback }: OpenMacro, code: string): boolean {
  // In `top = get_global_id(1) * ROWS`, it is a work-item's share, whatever its name.
  if (new RegExp(`= get_global_id \\( \\d \\) \\* ${name} [;,]`).test(code)) return false;
  return (
    sizeName.test(name) &&
    !/^(vec|tile|block|group|simd|filter|kernel|mask)/i.test(name) &&
    (fallback ?? 64) >= 64
  );
}

export function guessSpace(
  macros: readonly OpenMacro[],
  code: string,
  required: string[],
  isTaken: (name: string) => boolean,
): SpaceGuess {
  const dimensions = dimensionsOf(code);
  const knobs = macros.filter((macro) => !macro.isType && !isSizeMacro(macro, code));
  const names = knobs.map(({ name }) => name);
  const groups = names.filter((name) => groupName.test(name) || sizesLocalTile(code, name));
  const axes = Array.from({ length: dimensions }, (_, axis) => {
    let own = dimensions === 1 ? 'WG' : `WG_${'XYZ'[axis]}`;
    while (isTaken(own)) own += '_';
    const share = names.find(
      (name) => scalesId(code, name, axis) || (dimensions === 1 && countsStrides(code, name)),
    );
    const candidates = groups.filter((name) => name !== share);
    const onAxis = candidates.find(
      (name) => name.toLowerCase().endsWith('xyz'[axis]!) || name.endsWith(String(axis)),
    );
    return {
      group: required[axis] ?? onAxis ?? candidates.find((name) => !/[xyz\d]$/i.test(name)) ?? own,
      share,
    };
  });

  // One result for each group: another group size would be another answer.
  const isPerGroup = /\[ get_group_id \( \d \) \] =(?!=)/.test(code);
  const groupSizes = [
    [64, 16, 32, 128, 256],
    [8, 4, 16],
    [4, 2, 8],
  ][dimensions - 1]!;
  const added = axes
    .map(({ group }) => group)
    .filter((group) => /^[A-Za-z_]\w*$/.test(group) && !macros.some(({ name }) => name === group));
  const parameters = [
    ...knobs,
    ...added.map((name) => ({ name, comparedWith: [], isSwitch: false, isType: false })),
  ].map((macro: OpenMacro): GuessedParameter => {
    const { name, fallback } = macro;
    const after = (values: number[]) => [...new Set([fallback ?? values[0]!, ...values])];
    if (axes.some(({ group }) => group === name)) {
      if (!isPerGroup) return { name, values: after(groupSizes), note: 'work-items in a group' };
      return {
        name,
        values: after(groupSizes).slice(0, 1),
        note: 'one value, as the output has an element for each group',
      };
    }
    if (axes.some(({ share }) => share === name))
      return { name, values: after([1, 2, 4, 8]), note: 'elements for each work-item' };
    return {
      name,
      values: after(valuesOf(macro)),
      note: 'a guess: check that every value computes the same',
    };
  });
  const defines = macros
    .filter((macro) => !knobs.includes(macro))
    .map(({ name, isType }): [string, string] => [name, isType ? 'float' : 'n']);
  return { parameters, defines, axes };
}

function valuesOf({ name, fallback, comparedWith, isSwitch }: OpenMacro): number[] {
  if (comparedWith.length > 1) return comparedWith;
  if (comparedWith.length === 1) return [comparedWith[0]!, comparedWith[0] === 1 ? 0 : 1];
  if (isSwitch || /^(use|with|enable|has)_/i.test(name)) return [0, 1];
  if (/radius|filter|mask|iter|steps|bins|alpha|beta|scale|factor$/i.test(name) && !/unroll/i.test(name))
    return [fallback ?? 3];
  return fallback !== undefined && fallback > 8 ? [Math.ceil(fallback / 2), fallback * 2] : [1, 2, 4, 8];
}

function sizesLocalTile(code: string, name: string): boolean {
  const asArraySize = new RegExp(`local [^;(]*\\[ ${name} \\]`).test(code);
  return asArraySize && code.includes('get_local_id');
}

function scalesId(code: string, name: string, axis: number): boolean {
  const id = `get_global_id \\( ${axis} \\)`;
  const alias = new RegExp(`(\\w+) = ${id} [;,]`).exec(code)?.[1];
  const either = alias ? `(${id}|${alias})` : id;
  return new RegExp(` ${either} \\* ${name} | ${name} \\* ${either} `).test(code);
}

/** As ITEMS does in `for (k = 0; k < ITEMS; k++) i = id + k * get_global_size(0)`. */
function countsStrides(code: string, name: string): boolean {
  const counter = new RegExp(`; (\\w+) < ${name} ;`).exec(code)?.[1];
  const factors = Array.from(code.matchAll(/(\w+) \* (?=(\w+))/g), ([, a, b]) =>
    a === counter ? b! : b === counter ? a! : '',
  );
  return factors.some((factor) => /^get_(global|local)_size$|stride/i.test(factor) || groupName.test(factor));
}
