import type { Config, Parameter } from '@tunefarm/plan';
import type { TileNames } from '../tile/knobs.ts';
import { roundUp } from '../writer/sizes.ts';

/** The knobs that shape a block of a product. Rows are along M, and columns along N. */
export type BlockKnobs = Record<'M_DIM' | 'M_THR' | 'N_DIM' | 'N_THR' | 'VECTOR', number>;
export type Extents = Record<'row' | 'column', number>;

/** From expressions for the extents. */
export function namesOf({ row, column }: Record<'row' | 'column', string>): TileNames {
  return {
    row: { items: 'M_DIM', tile: 'M_THR', extent: row },
    column: { items: 'N_DIM', tile: 'N_THR', extent: column },
  };
}

/** The largest block, up to the one wished for, that leaves few of its rows and columns spare. */
export function fitBlock(parameters: readonly Parameter[], extents: Extents, wish: BlockKnobs): BlockKnobs {
  const upTo = (knob: keyof BlockKnobs) =>
    parameters
      .find(({ name }) => name === knob)!
      .values.map(Number)
      .filter((value) => value <= wish[knob])
      .reverse();
  const fitSide = (tiles: number[], groups: number[], extent: number) =>
    tiles
      .flatMap((tile) => groups.map((items) => [items, tile] as const))
      .find(([items, tile]) => 3 * roundUp(extent, items * tile) <= 4 * extent)!;
  const VECTOR = upTo('VECTOR').find((width) => width <= extents.column)!;
  const rowTiles = upTo('M_THR').filter((tile) => tile <= extents.row);
  const columnTiles = upTo('N_THR').filter((tile) => tile % VECTOR === 0);
  const [M_DIM, M_THR] = fitSide(rowTiles, upTo('M_DIM'), extents.row);
  const [N_DIM, N_THR] = fitSide(columnTiles, upTo('N_DIM'), roundUp(extents.column, VECTOR));
  return { M_DIM, M_THR, N_DIM, N_THR, VECTOR };
}

/** Of these sizes, the one that pads `extent` least. The first wins unless another saves 4%. */
export function leastPadding(extent: number, sizes: number[]): number {
  return sizes.reduce((best, size) => (roundUp(extent, size) < 0.96 * roundUp(extent, best) ? size : best));
}

/** Names the configs `name`, `name-2` and so on. */
export function numbered(name: string, configs: Config[]): Record<string, Config> {
  return Object.fromEntries(configs.map((config, index) => [index ? `${name}-${index + 1}` : name, config]));
}
