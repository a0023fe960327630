import type { PlanBuffer } from '@tunefarm/plan';
import type { Dialect } from '../writer/dialect.ts';
import { type Index, plus, quotient, remainder, times } from '../writer/indices.ts';

/**
 * A matrix for each state, of `extent` places by `steps`. Each is cut into panels of `panelWidth` places, in
 * which one step follows another. Places that pad the last panel only feed sums that nobody reads.
 */
interface PanelSizes {
  matrices: number;
  extent: number;
  steps: number;
  panelWidth: number;
}

export interface Panels extends PanelSizes {
  buffer: PlanBuffer;
  index(matrix: Index, place: Index, step: Index): Index;
  indexInPanel(matrix: Index, panel: Index, offset: Index, step: Index): Index;
  /** Lanes run along a panel's places, or along the steps where a panel is one place wide. */
  load(index: Index, width: number): string;
  store(index: Index, width: number, value: string): string;
}

/** A cache line of floats between matrices. Without it, all states of a tile would fall in one cache set. */
export const skew = 16;

/** They hold floats whatever the problem's storage, because the output transform magnifies their rounding. */
export function panels(dialect: Dialect, name: string, sizes: PanelSizes): Panels {
  const { matrices, extent, steps, panelWidth } = sizes;
  const stride = extent * steps + skew;
  const indexInPanel: Panels['indexInPanel'] = (matrix, panel, offset, step) =>
    plus(times(matrix, stride), times(panel, steps * panelWidth), times(step, panelWidth), offset);
  const buffer: PlanBuffer = { name, role: 'scratch', type: 'float', length: matrices * stride };
  const access = (width: number) =>
    (panelWidth === 1 ? steps : panelWidth) % width === 0 ? dialect.aligned('global') : dialect;
  return {
    ...sizes,
    buffer,
    load: (index, width) => access(width).load(buffer, index, width),
    store: (index, width, value) => access(width).store(buffer, index, width, value),
    indexInPanel,
    index: (matrix, place, step) =>
      indexInPanel(matrix, quotient(place, panelWidth), remainder(place, panelWidth), step),
  };
}
