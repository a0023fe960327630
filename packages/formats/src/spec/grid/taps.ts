import { gridLimits, LocatedError, type Tap, type Value, type WrittenTaps } from '@tunefarm/plan';
import type { Document, Path } from '../document.ts';
import { plainValue } from '../formulas.ts';

type Nested = WrittenTaps[number] | WrittenTaps;
type Placed = Tap & { path: Path };

/** As the float that kernels will have. */
export function readWeight(document: Document, written: Value, path: Path): number {
  const value = plainValue(written);
  if (typeof value !== 'number') {
    const found = JSON.stringify(String(written).slice(0, 80));
    throw new LocatedError(
      document.at(path),
      `expected a number, or arithmetic such as 1/5, but found ${found}.`,
    );
  }
  const single = Math.fround(value);
  if (!Number.isFinite(single) || (value !== 0 && Math.abs(single) < 2 ** -126))
    throw new LocatedError(document.at(path), `a float cannot hold ${value}.`);
  return single + 0; // -0 would not survive JSON.
}

/** Taps of weight 0 are left out. All offsets have the same number of dimensions, from 1 to `mostDimensions`. */
export function readTaps(
  document: Document,
  written: WrittenTaps,
  path: Path,
  mostDimensions: number,
): Tap[] {
  function refuse(at: Path, reason: string): never {
    throw new LocatedError(document.at(at), reason);
  }
  const placed = isListed(written[0]!)
    ? listedTaps(document, written, path)
    : denseTaps(document, written, path);
  const dimensions = placed[0]!.offset.length;
  if (dimensions < 1 || dimensions > mostDimensions)
    refuse(path, `the taps have ${dimensions} dimensions, and may have 1 to ${mostDimensions}.`);
  const seen = new Set<string>();
  for (const { offset, path: at } of placed) {
    if (offset.length !== dimensions)
      refuse(at, `this offset has ${offset.length} dimensions, but the first has ${dimensions}.`);
    if (!offset.every((step) => Number.isInteger(step) && Math.abs(step) <= gridLimits.radius))
      refuse(
        at,
        `an offset is whole numbers up to ±${gridLimits.radius}, but this is [${offset.join(', ')}].`,
      );
    if (seen.has(String(offset))) refuse(at, `the offset [${offset.join(', ')}] is there twice.`);
    seen.add(String(offset));
  }
  const taps = placed.filter(({ weight }) => weight !== 0).map(({ offset, weight }) => ({ offset, weight }));
  if (taps.length === 0) refuse(path, 'every weight is 0.');
  if (taps.length > gridLimits.taps)
    refuse(path, `there are ${taps.length} taps, and the limit is ${gridLimits.taps}.`);
  return taps;
}

function isListed(item: Nested): item is Extract<Nested, { offset: unknown }> {
  return typeof item === 'object' && !Array.isArray(item);
}

function listedTaps(document: Document, written: WrittenTaps, path: Path): Placed[] {
  return written.map((item, index) => {
    if (!isListed(item))
      throw new LocatedError(
        document.at([...path, index]),
        'expected { offset, weight }, like the first tap.',
      );
    return {
      offset: [item.offset].flat().map((step) => step + 0),
      weight: readWeight(document, item.weight, [...path, index, 'weight']),
      path: [...path, index, 'offset'],
    };
  });
}

/** The innermost lists run along x, as rows do on the page. */
function denseTaps(document: Document, written: WrittenTaps, root: Path): Placed[] {
  const shape: number[] = [];
  for (let level: Nested | undefined = written; Array.isArray(level); level = level[0])
    shape.push(level.length);

  function read(item: Nested, path: Path, offset: number[]): Placed[] {
    const length = shape[offset.length];
    if (length === undefined && typeof item !== 'object')
      return [{ offset, weight: readWeight(document, item, path), path }];
    if (!Array.isArray(item) || item.length !== length) {
      const wanted = length === undefined ? 'a weight' : `a list of ${length}`;
      throw new LocatedError(document.at(path), `expected ${wanted}, like the first.`);
    }
    if (length % 2 === 0)
      throw new LocatedError(
        document.at(path),
        `a list of ${length} has no centre. Pad it with a 0, or list the taps as { offset, weight }.`,
      );
    return item.flatMap((inner, index) =>
      read(inner, [...path, index], [index - (length - 1) / 2, ...offset]),
    );
  }
  return read(written, root, []);
}
