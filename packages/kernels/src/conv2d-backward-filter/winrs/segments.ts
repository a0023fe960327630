import { type ConvShape, outputSize } from '../../conv2d/shape.ts';
import { roundUp } from '../../writer/sizes.ts';
import type { Share } from './pairs.ts';

/** Of a segment of the output's gradient. Those at the bottom and the right may differ. */
interface SegmentShape {
  height: number;
  width: number;
}

/** The groups that each pass would have under F(2×2, 3×3) with blocks of 64×32. */
export function groupCounts(shape: ConvShape) {
  const { batch, channels, filters, filterHeight, filterWidth, height, width } = shape;
  const { outputHeight, outputWidth } = outputSize(shape);
  const tiles = (rows: number, columns: number) => Math.ceil(rows / 2) * Math.ceil(columns / 2);
  const blocks = (long: number, short: number) => Math.ceil(long / 64) * Math.ceil(short / 32);
  return {
    forward: blocks(filters, batch * tiles(outputHeight, outputWidth)),
    backwardData: blocks(channels, batch * tiles(height, width)),
    backwardFilter: blocks(filters, channels) * tiles(filterHeight, filterWidth),
  };
}

export const mostSegments = 64;

/** So many segments give this pass about as many groups as the other two have, each with enough to sum. */
export function targetSegments(shape: ConvShape): number {
  const { outputHeight, outputWidth } = outputSize(shape);
  const groups = groupCounts(shape);
  const balanced = (groups.forward + groups.backwardData) / (1.45 * groups.backwardFilter);
  const target = Math.min(balanced, (shape.batch * outputHeight * outputWidth) / 512);
  if (target < 2) return 1;
  return Math.min(roundUp(target, Math.min(2 ** Math.ceil(Math.log2(target)), 8)), mostSegments);
}

/** A shape that makes about `wanted` segments of whole units. A band is never all padding. */
function segmentShape(shape: ConvShape, unit: number, wanted: number): SegmentShape {
  const { outputHeight, outputWidth } = outputSize(shape);
  const mostBands = Math.max(1, Math.floor(outputHeight / Math.max(1, shape.pad)));
  const units = Math.ceil(outputWidth / unit);
  const target = Math.min(wanted, mostBands * units);
  const ofWidth = (width: number) => {
    const height = Math.floor((outputHeight * outputWidth) / (target * width));
    return { height: Math.min(Math.max(height, 1), outputHeight), width };
  };
  const whole = { height: outputHeight, width: unit * Math.max(1, Math.floor(outputWidth / unit)) };
  if (target === 1) return whole;
  if (target >= units) return ofWidth(unit);
  if (units % target === 0) return { height: outputHeight, width: (unit * units) / target };
  const most = Math.min(units, Math.floor((mostBands * units) / target));
  for (let divisor = Math.floor(units / target); divisor <= most; divisor++) {
    if (units % divisor === 0) return ofWidth(divisor * unit);
  }
  return whole;
}

/** One kernel's segments: `bands` rows of `columns` each, which write the buckets from `firstBucket` on. */
export interface Segments {
  share: Share;
  shape: SegmentShape;
  bands: number;
  columns: number;
  firstBucket: number;
}

/** The last band takes the spare rows. The second kernel, if there is one, has one segment in each band. */
export function cutIntoSegments(outputHeight: number, shares: Share[], shape: SegmentShape): Segments[] {
  const bands = Math.floor(outputHeight / shape.height);
  const bulkColumns = Math.ceil(shares[0]!.width / shape.width);
  return shares.map((share, index) =>
    index === 0
      ? {
          share,
          shape: { ...shape, width: Math.min(shape.width, share.width) },
          bands,
          columns: bulkColumns,
          firstBucket: 0,
        }
      : {
          share,
          shape: { ...shape, width: share.width },
          bands,
          columns: 1,
          firstBucket: bands * bulkColumns,
        },
  );
}

interface SegmentPlan {
  kernels: Segments[];
  /** The first is the result itself, and the others are workspace. With one, a second kernel adds to it. */
  buckets: number;
}

export function planSegments(shape: ConvShape, shares: Share[], wanted: number): SegmentPlan {
  const { outputHeight } = outputSize(shape);
  const kernels = cutIntoSegments(outputHeight, shares, segmentShape(shape, shares[0]!.taps, wanted));
  const counts = kernels.map(({ bands, columns }) => bands * columns);
  return { kernels, buckets: counts[0] === 1 ? 1 : counts.reduce((a, b) => a + b) };
}
