import { type Config, didYouMean, InputError, type Value } from '@tunefarm/plan';
import { factorsOf } from './diagram/listed.ts';
import type { Layer, Space } from './types.ts';

const mostCombinations = 1_000_000;

/**
 * The distinct tuples of values that these few parameters take in the valid configs that have the pinned
 * values, in the order of the parameters' values.
 */
export function validCombinations(space: Space, names: readonly string[], pins: Config): Value[][] {
  const known = space.parameters.map(({ name }) => name);
  function indexOf(name: string): number {
    if (!known.includes(name))
      throw new InputError(`The space has no parameter "${name}".${didYouMean(name, known)}`);
    return known.indexOf(name);
  }
  const pinned = new Map<number, number>();
  for (const [name, value] of Object.entries(pins)) {
    pinned.set(indexOf(name), space.parameters[indexOf(name)]!.values.indexOf(value));
  }

  // A tuple is one number, with a digit for each parameter.
  const shown = names.map(indexOf);
  const strides = new Map<number, number>();
  let cells = 1;
  for (const parameter of [...new Set(shown)].reverse()) {
    strides.set(parameter, cells);
    cells *= space.parameters[parameter]!.values.length;
  }
  if (cells > mostCombinations) {
    throw new InputError(
      `${names.join(', ')} have ${cells} combinations, and the limit is ${mostCombinations}.`,
    );
  }

  let codes = space.size > 0 ? [0] : [];
  for (const layers of factorsOf(space)) {
    const own = codesOf(layers, strides, pinned);
    codes = codes.flatMap((code) => own.map((part) => code + part));
  }
  return codes
    .sort((a, b) => a - b)
    .map((code) =>
      shown.map((parameter) => {
        const { values } = space.parameters[parameter]!;
        return values[Math.floor(code / strides.get(parameter)!) % values.length]!;
      }),
    );
}

/** Carries down the layers, for each start of a tuple, the nodes that it can reach. */
function codesOf(
  layers: readonly Layer[],
  strides: Map<number, number>,
  pinned: Map<number, number>,
): number[] {
  let reached = new Map([[0, new Set([0])]]);
  for (const [level, { parameter, firstEdges, choices, targets }] of layers.entries()) {
    const below = layers[level + 1]?.counts;
    const stride = strides.get(parameter) ?? 0;
    const pin = pinned.get(parameter);
    const next = new Map<number, Set<number>>();
    for (const [code, nodes] of reached) {
      for (const node of nodes) {
        for (let edge = firstEdges[node]!; edge < firstEdges[node + 1]!; edge++) {
          if ((pin !== undefined && choices[edge] !== pin) || below?.[targets[edge]!] === 0) continue;
          const longer = code + stride * choices[edge]!;
          if (!next.has(longer)) next.set(longer, new Set());
          next.get(longer)!.add(targets[edge]!);
        }
      }
    }
    reached = next;
  }
  return [...reached.keys()];
}
