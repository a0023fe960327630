import { type Config, InputError } from '@tunefarm/plan';
import { combine, flagKnob, type Knobs } from './family.ts';
import {
  fewSpare,
  groupFits,
  groupSides,
  notScalarOnCpu,
  sumsFitRegisters,
  tileExpressions,
  vectorWidths,
} from './knobs.ts';
import { groupsFillGpu, orderKnob, type ProductShape, splitItems, splitKnob } from './outer-knobs.ts';
import { fitGroup, largestFitting, type Wanted } from './presets.ts';
import type { Side, Tiling } from './tiling.ts';

const innerGroupSides = [...groupSides, 64];
const patchSides = [1, 2, 3, 4, 5, 6, 8];
const unrollings = [1, 2, 4];

/** The tile multiply in its inner form: an item has a patch of scalar sums, and vectors run along the reduction. */
export function innerKnobs(shape: ProductShape): Knobs {
  const { names, steps, flops } = shape;
  const { rowBlock, columnBlock } = tileExpressions(names);
  const tile: Knobs = {
    parameters: [
      { name: 'M_DIM', values: innerGroupSides },
      { name: 'N_DIM', values: innerGroupSides },
      { name: 'M_THR', values: patchSides },
      { name: 'N_THR', values: patchSides },
      { name: 'VECTOR', values: vectorWidths },
      { name: 'UNROLL', values: unrollings },
    ],
    constraints: [
      // Patches are moved back from the edge, so there must be room for them.
      {
        class: 'problem',
        name: 'tile fits',
        text: `M_THR <= ${names.row.extent} and N_THR <= ${names.column.extent}`,
      },
      { class: 'problem', name: 'pass fits', text: `UNROLL * VECTOR <= ${steps}` },
      fewSpare('rows', rowBlock, names.row.extent),
      fewSpare('columns', columnBlock, names.column.extent),
      groupFits(names),
      sumsFitRegisters('M_THR * N_THR * (1 if DOT else VECTOR)'),
      ...notScalarOnCpu(String(steps), flops),
      ...groupsFillGpu(names, flops, splitItems),
    ],
  };
  return combine(
    tile,
    flagKnob('DOT', false, {
      class: 'algorithm',
      name: 'dot takes 2 or 4',
      text: 'not DOT or 2 <= VECTOR <= 4',
    }),
    splitKnob(shape, 'UNROLL * VECTOR'),
    orderKnob(shape),
    { defaults: fitPatch(shape, { group: [8, 8], tile: [2, 2], vector: 4, pass: 1 }) },
  );
}

/** The wanted tiling, shrunk until it suits the problem. Its pass counts vectors. */
export function fitPatch({ extents, steps }: ProductShape, wanted: Wanted, dot = false): Config {
  const counts: [number, number] = [extents.row, extents.column];
  const along = (side: 0 | 1) =>
    largestFitting(patchSides, Math.min(wanted.tile[side], counts[side]), counts[side]);
  const [M_THR, N_THR] = [along(0), along(1)];
  const [M_DIM, N_DIM] = fitGroup(wanted.group, counts, [M_THR, N_THR], innerGroupSides);
  const VECTOR = largestFitting(vectorWidths, Math.min(wanted.vector, steps));
  const UNROLL = largestFitting(unrollings, Math.min(wanted.pass, steps / VECTOR));
  return { M_DIM, N_DIM, M_THR, N_THR, VECTOR, UNROLL, DOT: dot && VECTOR > 1 };
}

/** Rovder's, for a Mali T-628: groups of 4×16 items, each with four sums of `dot`. */
export const maliPatch: Wanted = { group: [4, 16], tile: [2, 2], vector: 4, pass: 1 };

/** One item with 24 or 25 vectors of lane-wise sums. */
export function cpuPatch(shape: ProductShape): Config {
  const tile: Wanted['tile'] = shape.extents.row === 5 ? [5, 5] : [4, 6];
  return fitPatch(shape, { group: [1, 1], tile, vector: 16, pass: 1 });
}

/** An expression for the steps of an operand in Morton order, which ends in zeros up to a whole vector. */
export const paddedSteps = (steps: number): string => `ceil(${steps} / VECTOR) * VECTOR`;

export function innerTiling(config: Config, extents: ProductShape['extents']): Tiling {
  const side = (name: Side['name'], items: string, tile: string): Side => {
    const [extent, values] = [extents[name], Number(config[tile])];
    if (values > extent)
      throw new InputError(`${tile}=${values} exceeds the ${extent} ${name}s of the product.`);
    return { name, extent, items: Number(config[items]), values, width: 1, adjacent: true };
  };
  const width = Number(config.VECTOR);
  return {
    rows: side('row', 'M_DIM', 'M_THR'),
    columns: side('column', 'N_DIM', 'N_THR'),
    stepsPerPass: Number(config.UNROLL) * width,
    staged: false,
    split: Number(config.SPLIT),
    inner: { width, dot: config.DOT === true },
  };
}
