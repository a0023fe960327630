import type { Cell, Grid } from './grid.ts';

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** Generous for 11px text, so that nothing has to be measured. */
export const characterWidth = 6.4;
const mostLabelCharacters = 14;
const axisHeight = 46;
const legendRowHeight = 24;

export function heatmapHeight(rows: number): number {
  return Math.round(rows * Math.min(52, Math.max(5, 340 / rows))) + 108;
}

function labelsOf({ values }: Grid['x']) {
  const texts = values.map((value) => {
    const characters = [...String(value)];
    const isLong = characters.length > mostLabelCharacters;
    return isLong ? `${characters.slice(0, mostLabelCharacters - 1).join('')}…` : characters.join('');
  });
  return { texts, width: characterWidth * texts.reduce((most, { length }) => Math.max(most, length), 0) };
}

/** Every label, or every second or third where they would overlap. */
function thinned(texts: string[], needed: number, step: number) {
  const stride = Math.ceil(needed / step);
  return texts.flatMap((text, index) =>
    index % stride === 0 ? [{ text, index, at: (index + 0.5) * step }] : [],
  );
}

/** Where the parts of a heatmap lie in a picture of this width. */
export function layOut(grid: Grid, width: number) {
  const height = heatmapHeight(grid.y.values.length);
  const [columns, rows] = [labelsOf(grid.x), labelsOf(grid.y)];
  const isWide = width > 760;
  const left = Math.ceil(rows.width) + 34;
  const plot: Box = {
    x: left,
    y: 4,
    width: Math.max(1, width - left - 2),
    height: height - 4 - axisHeight - legendRowHeight * (isWide ? 1 : 2),
  };
  const [across, down] = [plot.width / columns.texts.length, plot.height / rows.texts.length];
  const gap = Math.min(across, down) > 14 ? 2 : Math.min(0.5, across / 4, down / 4);
  return {
    width,
    height,
    isWide,
    plot,
    columnLabels: thinned(columns.texts, columns.width + 6, across),
    rowLabels: thinned(rows.texts, 13, down),
    /** The middle lines of the colour scale and of the keys. */
    scaleY: height - legendRowHeight * (isWide ? 0.5 : 1.5),
    keysY: height - legendRowHeight / 2,
    boxOf: ({ x, y }: Cell): Box => ({
      x: plot.x + x * across + gap / 2,
      y: plot.y + y * down + gap / 2,
      width: across - gap,
      height: down - gap,
    }),
    /** The index of the cell under a point, row by row. */
    cellAt(x: number, y: number): number | null {
      const [column, row] = [Math.floor((x - plot.x) / across), Math.floor((y - plot.y) / down)];
      const isInside = column in columns.texts && row in rows.texts;
      return isInside ? row * columns.texts.length + column : null;
    },
  };
}

export type Layout = ReturnType<typeof layOut>;
