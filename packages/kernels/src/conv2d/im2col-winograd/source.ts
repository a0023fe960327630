import type { Config } from '@tunefarm/plan';
import { rowShape } from '../../winograd/algorithm.ts';
import type { Correlation } from '../../winograd/correlation.ts';
import { fusedCorrelation } from '../../winograd/fused/correlate.ts';
import type { Grid } from '../../winograd/grid.ts';
import type { Dialect } from '../../writer/dialect.ts';
import { roundUp } from '../../writer/sizes.ts';
import { kernelsFrom, planStrips, type Strip } from './strips.ts';

/** One strip whose last tile reaches past the edge, or several that end on it. */
export function stripsOf({ weights, size }: Correlation, config: Config): Strip[] {
  const evenBlock = (Number(config.M_DIM) * Number(config.M_THR)) % 2 === 0;
  const kernels = kernelsFrom(Number(config.STATES), weights.sizes.s, config.REUSE === true, evenBlock);
  const { tile, run } = kernels[0]!;
  return planStrips(config.EDGES === 'strips' ? size.width : roundUp(size.width, tile * run), kernels);
}

/** Winograd along the width only. The filter's rows join the channels in the sum, as they do in im2col. */
export function draftIm2col(dialect: Dialect, correlation: Correlation, config: Config) {
  const { batch, height } = correlation.size;
  const strips = stripsOf(correlation, config).map(({ tile, taps, run, first, width }) => {
    const grid: Grid = {
      images: batch,
      rows: height,
      columns: width / tile,
      height: 1,
      width: tile,
      firstColumn: first,
      imagesFastest: false,
    };
    return fusedCorrelation(dialect, { correlation, shape: rowShape(tile, taps), grid }, config, run);
  });
  // A kernel on pairs of tiles and one on single tiles share their transformed weights.
  const setup = new Map(strips.flatMap(({ setup }) => setup.map((kernel) => [kernel.name, kernel])));
  return {
    buffers: correlation.buffers,
    setup: [...setup.values()],
    steps: strips.map(({ kernel }) => kernel),
  };
}
