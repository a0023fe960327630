import type { ElementType, PlanBuffer, Problem, Role } from '@tunefarm/plan';
import { checkIndexable, type Field, oneOf, readFields, wholeNumber } from '../operations/fields.ts';
import type { Picture, Plane, Taps } from './types.ts';

const pictureFields = { width: wholeNumber(1), height: wholeNumber(1), storage: oneOf('uchar', 'float') };
const smallPicture: Picture = { width: 320, height: 240, storage: 'uchar' };

/** The sizes in Qualcomm's guide. */
export const guideSizes = {
  '512x512': { width: 512, height: 512 },
  '1080p': { width: 1920, height: 1080 },
  '8mp': { width: 3264, height: 2448 },
};

/** A picture's size and storage, and then the filter's own settings. */
export function readPicture<Settings extends Problem>(
  operation: string,
  fields: { [Name in keyof Settings]: Field<Settings[Name]> },
  defaults: Settings,
  given: Problem,
): Picture & Settings {
  const problem = readFields<Problem>(
    operation,
    { ...pictureFields, ...fields },
    { ...smallPicture, ...defaults },
    given,
  ) as Picture & Settings;
  checkIndexable([bufferOf(inputOf(problem))]);
  return problem;
}

export function planeLike(picture: Picture, name: string, role: Role, type?: ElementType): Plane {
  return { name, role, type: type ?? picture.storage, width: picture.width, height: picture.height };
}

export const inputOf = (picture: Picture): Plane => planeLike(picture, 'picture', 'input');

export function bufferOf({ name, role, type, width, height }: Plane): PlanBuffer {
  return { name, role, type, length: width * height };
}

export const taps = (from: number, to: number, step = 1): Taps => ({ from, to, step });

export function offsetsOf({ from, to, step }: Taps): number[] {
  return Array.from({ length: (to - from) / step + 1 }, (_, tap) => from + tap * step);
}

/** On the host: the square window round a pixel, row by row, with the nearest pixel beyond an edge. */
export function pixelsAround(
  { width, height }: Picture,
  pixel: (x: number, y: number) => number,
  centre: { x: number; y: number },
  side: Taps,
): number[] {
  const nearest = (at: number, size: number) => Math.min(Math.max(at, 0), size - 1);
  return offsetsOf(side).flatMap((dy) =>
    offsetsOf(side).map((dx) => pixel(nearest(centre.x + dx, width), nearest(centre.y + dy, height))),
  );
}

export const meanOf = (values: number[]): number => values.reduce((a, b) => a + b) / values.length;
