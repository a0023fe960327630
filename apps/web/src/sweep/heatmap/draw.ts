import type { CustomSeriesOption, CustomSeriesRenderItemReturn } from 'echarts';
import { fontFamily, type Palette, speedColour, speedScale } from '../../charts/palette.ts';
import { categoryAxis, type Draw, legend, plotArea, tooltip } from '../../charts/parts.ts';
import { formatFigure, formatResult, formatShare, speedOf } from '../../text/format.ts';
import { axisLabel } from '../view.ts';
import { type Cell, type CellState, cellsOf, describeCell, type Grid } from './grid.ts';

type Shape = Extract<CustomSeriesRenderItemReturn, { type: 'group' }>['children'][number];

interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

const legendHeight = 52;

export function heatmapHeight(rows: number): number {
  return Math.round(rows * Math.min(52, Math.max(5, 340 / rows))) + legendHeight + 56;
}

const stroke = (colour: string, x1: number, y1: number, x2: number, y2: number): Shape => ({
  type: 'line',
  silent: true,
  shape: { x1, y1, x2, y2 },
  style: { stroke: colour, lineWidth: 1.25 },
});

/** A cross for a failed cell and a slash for a pruned one, so that neither depends on colour. */
function symbols(state: CellState, { x, y, width, height }: Box, palette: Palette): Shape[] {
  const reach = Math.min(5, 0.3 * Math.min(width, height));
  const [left, right] = [x + width / 2 - reach, x + width / 2 + reach];
  const [top, bottom] = [y + height / 2 - reach, y + height / 2 + reach];
  if (state === 'pruned') return [stroke(palette.edge, left, bottom, right, top)];
  if (state !== 'failed') return [];
  return [stroke(palette.bad, left, bottom, right, top), stroke(palette.bad, left, top, right, bottom)];
}

function cellSeries(
  grid: Grid,
  cells: Cell[],
  palette: Palette,
  placeOf: (ms: number) => number,
): CustomSeriesOption {
  const fills = { failed: palette.badFill, untried: palette.blank, pruned: palette.surface, timed: '' };

  const figureOf = (ms: number) => formatFigure(grid.flops ? speedOf(grid.flops, ms) : ms);
  // All cells have their figure, or none: else only the slow ones would.
  const longest = Math.max(
    ...grid.cells.map(({ bestMs }) => (bestMs === null ? 0 : figureOf(bestMs).length)),
  );

  function shapes({ state, bestMs }: Cell, box: Box): Shape[] {
    const { fill, ink } = bestMs === null ? { fill: fills[state], ink: '' } : speedColour(placeOf(bestMs));
    const tile: Shape = {
      type: 'rect',
      shape: { ...box, r: box.height > 14 ? 2 : 0 },
      style: { fill },
      emphasis: { style: { fill, stroke: palette.text, lineWidth: 2 } },
    };
    if (bestMs === null) return [tile, ...symbols(state, box, palette)];

    if (box.height < 14 || box.width < 6.4 * longest + 4) return [tile];
    const text = figureOf(bestMs);
    const centre = {
      x: box.x + box.width / 2,
      y: box.y + box.height / 2,
      align: 'center',
      verticalAlign: 'middle',
    } as const;
    const font = {
      fontSize: 11,
      fontWeight: placeOf(bestMs) === 1 ? 700 : 400,
      fontFamily,
    };
    return [tile, { type: 'text', silent: true, z2: 20, style: { text, fill: ink, ...centre, ...font } }];
  }

  return {
    type: 'custom',
    progressive: 0,
    data: cells.map(({ x, y }) => [x, y]),
    renderItem({ dataIndex }, chart) {
      const cell = cells[dataIndex]!;
      const [x = 0, y = 0] = chart.coord([cell.x, cell.y]);
      const [across = 0, down = 0] = chart.size!([1, 1]) as number[];
      const gap = Math.min(across, down) > 14 ? 2 : 0.5;
      const [width, height] = [across - gap, down - gap];
      return {
        type: 'group',
        children: shapes(cell, { x: x - width / 2, y: y - height / 2, width, height }),
      };
    },
  };
}

function stateKeys({ pruned }: Grid, cells: Cell[], palette: Palette) {
  const keys = [
    { state: 'timed', icon: 'roundRect', color: speedScale[4] },
    {
      state: 'failed',
      icon: 'path://M0 1.5L1.5 0L10 8.5L8.5 10ZM8.5 0L10 1.5L1.5 10L0 8.5Z',
      color: palette.bad,
    },
    { state: 'untried', icon: 'roundRect', color: palette.blank },
    { state: 'pruned', icon: 'path://M8.8 0L10 1.2L1.2 10L0 8.8Z', color: palette.edge },
  ];
  return (pruned ? keys : keys.slice(0, -1)).map(({ state, icon, color }) => {
    const share = cells.filter((cell) => cell.state === state).length / cells.length;
    const label = state === 'untried' && !pruned ? 'untried or pruned' : state;
    return { name: `${formatShare(share)} ${label}`, icon, itemStyle: { color, opacity: 1 } };
  });
}

export const drawHeatmap: Draw<Grid> = (grid, palette, width) => {
  const cells = cellsOf(grid);
  const times = grid.cells.flatMap(({ bestMs }) => bestMs ?? []);
  const [slowest, fastest] = [Math.max(...times), Math.min(...times)];
  const placeOf = (ms: number) =>
    slowest === fastest ? 1 : (1 / ms - 1 / slowest) / (1 / fastest - 1 / slowest);
  const keys = stateKeys(grid, cells, palette);
  const isWide = width > 760;
  const axis = ({ names, values }: Grid['x']) => ({
    ...categoryAxis(palette, axisLabel(names), values.map(String), 90),
    triggerEvent: true,
  });
  const ends = [fastest, slowest].map((ms) => formatResult(grid.flops, ms));
  return {
    grid: { ...plotArea, top: 4, right: 2, bottom: isWide ? legendHeight - 22 : legendHeight },
    xAxis: axis(grid.x),
    yAxis: { ...axis(grid.y), inverse: true, nameGap: 34 },
    tooltip: tooltip(palette, ({ dataIndex }) => describeCell(grid, cells[dataIndex]!)),
    legend: {
      ...legend(palette),
      left: isWide ? 'right' : 'center',
      itemGap: width > 380 ? 12 : 6,
      data: keys,
    },
    visualMap: {
      type: 'continuous',
      show: times.length > 0,
      seriesIndex: 1,
      hoverLink: false,
      orient: 'horizontal',
      left: isWide ? 0 : 'center',
      bottom: isWide ? 0 : 24,
      padding: 2,
      itemWidth: 10,
      itemHeight: Math.min(160, width / 4),
      inRange: { color: speedScale },
      text: [`${ends[0]}${grid.verified ? '' : ', unverified'}`, ends[1]!],
      textStyle: { color: palette.quiet, fontSize: 11 },
    },
    // A legend names only series, so each key has an empty one.
    series: [
      cellSeries(grid, cells, palette, placeOf),
      ...keys.map(({ name }) => ({ type: 'scatter' as const, name, data: [] })),
    ],
  };
};
