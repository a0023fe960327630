// Plain SVG, because the page's first chart should not wait for ECharts, which is a third of all its script.
import { memo, type Ref, useId } from 'react';
import { fontFamily, type Palette, speedColour, speedScale } from '../../charts/palette.ts';
import { formatFigure, formatResult, formatShare, speedOf } from '../../text/format.ts';
import { axisLabel } from '../view.ts';
import type { Cell, CellState, Grid } from './grid.ts';
import { type Box, characterWidth, type Layout } from './layout.ts';

interface Props {
  grid: Grid;
  cells: Cell[];
  layout: Layout;
  palette: Palette;
}

function timesOf({ cells }: Grid) {
  const times = cells.flatMap(({ bestMs }) => bestMs ?? []);
  return { times, slowest: Math.max(...times), fastest: Math.min(...times) };
}

/** A cross for a failed cell and a slash for a pruned one, so that neither depends on colour. */
function Mark({ state, box, palette }: { state: CellState; box: Box; palette: Palette }) {
  if (state !== 'pruned' && state !== 'failed') return null;
  const reach = Math.min(5, 0.3 * Math.min(box.width, box.height));
  const [x, y] = [box.x + box.width / 2, box.y + box.height / 2];
  const stroke = (slope: number) => `M${x - reach} ${y + slope * reach}L${x + reach} ${y - slope * reach}`;
  const [d, colour] = state === 'pruned' ? [stroke(1), palette.edge] : [stroke(1) + stroke(-1), palette.bad];
  return <path d={d} stroke={colour} strokeWidth={1.25} />;
}

function Tiles({ grid, cells, layout, palette }: Props) {
  const { times, slowest, fastest } = timesOf(grid);
  const placeOf = (ms: number) =>
    slowest === fastest ? 1 : (1 / ms - 1 / slowest) / (1 / fastest - 1 / slowest);
  const figureOf = (ms: number) => formatFigure(grid.flops ? speedOf(grid.flops, ms) : ms);
  const fills = { failed: palette.badFill, untried: palette.blank, pruned: palette.surface, timed: '' };
  // All cells have their figure, or none: else only the slow ones would.
  const figureWidth = characterWidth * Math.max(...times.map((ms) => figureOf(ms).length)) + 4;
  return cells.map((cell) => {
    const { state, bestMs } = cell;
    const box = layout.boxOf(cell);
    const { fill, ink } = bestMs === null ? { fill: fills[state], ink: '' } : speedColour(placeOf(bestMs));
    return (
      <g key={`${cell.x} ${cell.y}`} data-state={state} cursor={cell.trials > 0 ? 'pointer' : undefined}>
        <rect {...box} rx={box.height > 14 ? 2 : 0} fill={fill} />
        <Mark state={state} box={box} palette={palette} />
        {bestMs !== null && box.height >= 14 && box.width >= figureWidth && (
          <text
            x={box.x + box.width / 2}
            y={box.y + box.height / 2}
            fill={ink}
            fontWeight={bestMs === fastest ? 700 : undefined}
          >
            {figureOf(bestMs)}
          </text>
        )}
      </g>
    );
  });
}

/** A label that can be clicked has its index in `data-column` or `data-row`. */
function Axes({ grid, layout, palette }: Props) {
  const { plot } = layout;
  const bottom = plot.y + plot.height;
  return (
    <>
      <g fill={palette.text} cursor="pointer">
        {layout.columnLabels.map(({ text, index, at }) => (
          <text key={index} data-column={index} x={plot.x + at} y={bottom + 13}>
            {text}
          </text>
        ))}
        {layout.rowLabels.map(({ text, index, at }) => (
          <text key={index} data-row={index} x={plot.x - 8} y={plot.y + at} textAnchor="end">
            {text}
          </text>
        ))}
      </g>
      <g fill={palette.quiet} fontSize={12}>
        <text x={plot.x + plot.width / 2} y={bottom + 33}>
          {axisLabel(grid.x.names)}
        </text>
        <text transform={`translate(10 ${plot.y + plot.height / 2}) rotate(-90)`}>
          {axisLabel(grid.y.names)}
        </text>
      </g>
    </>
  );
}

function Scale({ grid, layout }: Props) {
  const id = useId();
  const { times, slowest, fastest } = timesOf(grid);
  if (times.length === 0) return null;
  const slow = formatResult(grid.flops, slowest);
  const fast = `${formatResult(grid.flops, fastest)}${grid.verified ? '' : ', unverified'}`;
  const width = Math.min(160, layout.width / 4);
  const [before, after] = [characterWidth * slow.length + 10, characterWidth * fast.length + 10];
  const x = before + (layout.isWide ? 0 : Math.max(0, (layout.width - before - width - after) / 2));
  return (
    <g transform={`translate(${x} ${layout.scaleY})`}>
      <linearGradient id={id}>
        {speedScale.map((colour, index) => (
          <stop key={colour} offset={index / (speedScale.length - 1)} stopColor={colour} />
        ))}
      </linearGradient>
      <text x={-6} textAnchor="end">
        {slow}
      </text>
      <rect y={-5} width={width} height={10} rx={3} fill={`url(#${id})`} />
      <text x={width + 6} textAnchor="start">
        {fast}
      </text>
    </g>
  );
}

function Keys({ grid, cells, layout, palette }: Props) {
  const states: CellState[] = ['timed', 'failed', 'untried', ...(grid.pruned ? ['pruned' as const] : [])];
  const fills = { timed: speedScale[4], failed: 'none', untried: palette.blank, pruned: 'none' };
  const texts = states.map((state) => {
    const share = formatShare(cells.filter((cell) => cell.state === state).length / cells.length);
    return `${share} ${state === 'untried' && !grid.pruned ? 'untried or pruned' : state}`;
  });
  const wanted = texts.map(({ length }) => characterWidth * length + 20);
  const sum = (widths: number[]) => widths.reduce((a, b) => a + b, 0);
  const spare = layout.width - sum(wanted);
  const shrink = Math.min(1, layout.width / sum(wanted));
  const left = Math.max(0, layout.isWide ? spare : spare / 2);
  return (
    <g transform={`translate(${left} ${layout.keysY}) scale(${shrink})`} textAnchor="start">
      {states.map((state, index) => (
        <g key={state} transform={`translate(${sum(wanted.slice(0, index))})`}>
          <rect y={-5.5} width={11} height={11} rx={3} fill={fills[state]} />
          <Mark state={state} box={{ x: -2.5, y: -8, width: 16, height: 16 }} palette={palette} />
          <text x={16}>{texts[index]}</text>
        </g>
      ))}
    </g>
  );
}

/** It needs no style sheet, so that it can be saved as it is. */
export const Picture = memo(function Picture({ ref, ...props }: Props & { ref: Ref<SVGSVGElement> }) {
  const { layout, palette } = props;
  return (
    <svg
      ref={ref}
      aria-hidden="true"
      width={layout.width}
      height={layout.height}
      fontFamily={fontFamily}
      fontSize={11}
      textAnchor="middle"
      dominantBaseline="central"
      style={{ position: 'absolute' }}
    >
      <rect width="100%" height="100%" fill={palette.surface} />
      <Tiles {...props} />
      <Axes {...props} />
      <g fill={palette.quiet}>
        <Scale {...props} />
        <Keys {...props} />
      </g>
    </svg>
  );
});
