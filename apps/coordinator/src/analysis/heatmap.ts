import { aggregateCells } from '@tunefarm/db';
import { InputError } from '@tunefarm/plan';
import type { Farm } from '../farm.ts';
import { kernelOf } from '../sweeps/request.ts';
import { makeAxis } from './axes.ts';
import type { View } from './view.ts';

interface AxisNames {
  x: string[];
  y: string[];
}

const mostCells = 20_000;

function makeAxes({ parameters }: View, names: AxisNames) {
  const [x, y] = [makeAxis(parameters, names.x), makeAxis(parameters, names.y)];
  const cells = x.values.length * y.values.length;
  if (cells > mostCells)
    throw new InputError(`These axes give ${cells} cells, and a heatmap holds ${mostCells}. Choose others.`);
  return { x, y };
}

/** Only the cells that have trials. `x` and `y` in a cell are indices into the axes' values. */
export async function heatmap(farm: Farm, view: View, names: AxisNames) {
  const { x, y } = makeAxes(view, names);
  return {
    x: { names: x.names, values: x.values },
    y: { names: y.names, values: y.values },
    cells: await aggregateCells(farm.db, view, x, y),
  };
}

/** The cells that hold no valid config, each as `y * columns + x`. Null where that cannot be told. */
export async function prunedCells(farm: Farm, view: View, names: AxisNames): Promise<number[] | null> {
  const { x, y } = makeAxes(view, names);
  const { sweep, problem, model, spaces } = view.search;
  // No file holds its constraints.
  if (sweep.settings.imported) return null;
  const searched = spaces.find(({ family }) => family === view.family)!;
  const kernel = await kernelOf(farm, sweep);
  const request = { kernel, problem, device: model.info, edits: sweep.settings.edits };
  const pins = view.filters.map(({ grouping, class: index }) => ({
    names: grouping.names,
    value: grouping.values[index]!,
  }));
  try {
    return await farm.planner.run('findPrunedCells', request, searched, { x, y, pins });
  } catch (error) {
    // The family has changed since the sweep, or the view spans too many combinations.
    if (error instanceof InputError) return null;
    throw error;
  }
}
