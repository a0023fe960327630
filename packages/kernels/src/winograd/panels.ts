import type { PlanBuffer } from '@tunefarm/plan';
import { type Index, plus, quotient, remainder, times } from '../writer/indices.ts';

/**
 * A matrix for each state, of `extent` places by `steps`. Each is cut into panels of `panelWidth` places, in
 * which one step follows another. Places that pad the last panel only feed sums that nobody reads.
 */
export interface PanelSizes {
  matrices: number;
  extent: number;
  steps: number;
  panelWidth: number;
}

export interface Panels extends PanelSizes {
  buffer: PlanBuffer;
  index(matrix: Index, place: Index, step: Index): Index;
  indexInPanel(matrix: Index, panel: Index, offset: Index, step: Index): Index;
}

/** A cache line of floats between matrices. Without it, all states of a tile would fall in one cache set. */
export const skew = 16;

/** They hold floats whatever the problem's storage, because the output transform magnifies their rounding. */
export function panels(name: string, sizes: PanelSizes): Panels {
  const { matrices, extent, steps, panelWidth } = sizes;
  const stride = extent * steps + skew;
  const indexInPanel: Panels['indexInPanel'] = (matrix, panel, offset, step) =>
    plus(times(matrix, stride), times(panel, steps * panelWidth), times(step, panelWidth), offset);
  return {
    ...sizes,
    buffer: { name, role: 'scratch', type: 'float', length: matrices * stride },
    indexInPanel,
    index: (matrix, place, step) =>
      indexInPanel(matrix, quotient(place, panelWidth), remainder(place, panelWidth), step),
  };
}

export const roundUp = (count: number, multiple: number): number => Math.ceil(count / multiple) * multiple;
