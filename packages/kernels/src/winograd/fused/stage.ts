import type { PlanBuffer } from '@tunefarm/plan';
import { declareCoordinates } from '../../operations/naive-kernel.ts';
import type { Side } from '../../tile/tiling.ts';
import { block as braces, type Code, constant, loop, repeat } from '../../writer/code.ts';
import type { Dialect } from '../../writer/dialect.ts';
import { type Index, plus, remainder, times } from '../../writer/indices.ts';
import { widestVector } from '../lanes.ts';
import { skew } from '../panels.ts';
import type { Style } from '../transform.ts';
import { type Block, floatsOf, itemsOf } from './block.ts';

type Direction = 'side' | 'depth';

/** An operand that the group transforms into local memory, slice by slice. */
export interface StagedOperand {
  /** The way in which neighbours lie closest in global memory. */
  closest: Direction;
  /** What a vector along each way must divide. */
  sizes: Record<Direction, number>;
  /** How many neighbouring places one task transforms. The block and the side are multiples of it. */
  run?: number;
  /** Transforms the values at `place` along the side and `depth` into the slice. Both are names in scope. */
  transform(
    style: Style,
    along: Direction,
    put: (state: Index, value: string, neighbour?: number) => Code,
  ): Code;
}

/** The floats by which padding lengthens a line and a state, and by which rotation moves each line. */
export const bankShift = 4;

/** Where an operand's slice lies in local memory. */
interface Stage {
  length: number;
  fastest: Direction | undefined;
  /** From the start of the stage. */
  index(state: Index, slot: Index, depth: Index): Index;
}

export function stageOf(block: Block, side: Side, operand: StagedOperand): Stage {
  const { serial, states, banks } = block;
  const [slots, depths] = [floatsOf(side), block.tiling.stepsPerPass];
  const padding = banks === 'padded' ? bankShift : 0;
  const line = slots + padding;
  const stride = depths * line + (serial ? skew : padding);
  // A CPU broadcasts row values one by one, so they can lie as their transform's vectors do.
  const byDepth = serial && side.name === 'row' && operand.closest === 'depth';
  const rotated = banks === 'rotated' && side.name === 'row';
  return {
    length: states * stride,
    fastest: byDepth ? 'depth' : rotated ? undefined : 'side',
    index(state, slot, depth) {
      if (byDepth) return plus(times(state, stride), times(slot, depths), depth);
      const place = rotated ? remainder(plus(slot, times(depth, bankShift)), slots) : slot;
      return plus(times(state, stride), times(depth, line), place);
    },
  };
}

/** Only padding moves a vector off its alignment. */
export function localAccess(
  dialect: Dialect,
  { banks }: Block,
  width: number,
): Pick<Dialect, 'load' | 'store'> {
  return banks === 'padded' && width > bankShift ? dialect : dialect.aligned('local');
}

/** Tasks in turn for a lone item, or spread over the group. `sizes` names a task's coordinates. */
export function overTasks(block: Block, sizes: Record<string, number>, first: Index, ...body: Code[]): Code {
  const count = Object.values(sizes).reduce((a, b) => a * b);
  const range = { from: block.serial ? 0 : first, to: count, by: itemsOf(block) };
  return loop('task', range, declareCoordinates('task', sizes), body);
}

/** The widest vectors that still leave a task for every item. */
export function styleFor(dialect: Dialect, block: Block, floats: number, ...sizes: number[]): Style {
  const { width } = block.tiling.columns;
  const most = block.serial ? width : Math.min(width, floats / itemsOf(block));
  // A GPU keeps a tile in registers only where every index is a constant.
  return { dialect, width: widestVector(most, ...sizes), unrolled: !block.serial && block.states <= 64 };
}

/** Local memory as loads and stores see it, and where a stage starts in it. */
interface Target {
  memory: PlanBuffer;
  start: Index;
  stage: Stage;
}

/** Fills one stage. `depthLeft` is given where a slice may be short. */
export function fillStage(
  dialect: Dialect,
  block: Block,
  side: Side,
  operand: StagedOperand,
  { memory, start, stage }: Target,
  depthLeft: Index | undefined,
): Code {
  const { run = 1 } = operand;
  const counts = { side: floatsOf(side) / run, depth: block.tiling.stepsPerPass };
  // A CPU gathers a few inputs faster than it scatters many results. A GPU must read its neighbours' memory.
  const along = block.serial ? (stage.fastest ?? operand.closest) : operand.closest;
  const style = styleFor(dialect, block, counts.side * counts.depth, counts[along], operand.sizes[along]);
  const { width } = style;
  const [slotsPerTask, depthsPerTask] = along === 'side' ? [run * width, 1] : [run, width];
  const slotTasks = { slotTask: floatsOf(side) / slotsPerTask };
  const depthTasks = { depthTask: counts.depth / depthsPerTask };

  function put(state: Index, value: string, neighbour = 0): Code {
    const index = (lane: number) =>
      along === 'side'
        ? plus(start, stage.index(state, plus('slot', neighbour + lane), 'depth'))
        : plus(start, stage.index(state, plus('slot', neighbour), plus('depth', lane)));
    if (width === 1 || along === stage.fastest)
      return localAccess(dialect, block, width).store(memory, index(0), width, value);
    return repeat(width, (lane) => dialect.store(memory, index(lane), 1, dialect.lane(value, lane)));
  }

  const items = itemsOf(block);
  const place = `${side.name}Start + slot`;
  return overTasks(
    block,
    along === 'side' ? { ...depthTasks, ...slotTasks } : { ...slotTasks, ...depthTasks },
    // Where tasks are few, one half of the group transforms rows while the other transforms columns.
    side.name === 'row' ? 'item' : remainder(plus('item', items >> 1), items),
    constant('slot', times('slotTask', slotsPerTask)),
    constant('depth', times('depthTask', depthsPerTask)),
    constant(
      'place',
      side.extent % floatsOf(side) === 0 ? place : `min(${place}, ${side.extent - slotsPerTask})`,
    ),
    braces(depthLeft === undefined ? '' : `if (depth < ${depthLeft})`, operand.transform(style, along, put)),
  );
}
