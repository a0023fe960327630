import { Group, VisuallyHidden } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import type { ECElementEvent, EChartsType } from 'echarts/core';
import { type KeyboardEvent, useEffect, useRef, useState } from 'react';
import { api } from '../../api/client.ts';
import { Chart } from '../../charts/chart.tsx';
import { SaveMenu } from '../../charts/figure.tsx';
import { counted } from '../../text/format.ts';
import { Loaded } from '../../ui/layout.tsx';
import { Clipped } from '../../ui/marks.tsx';
import { axisLabel, type Filter, requestOf, type View } from '../view.ts';
import type { Axes } from './axes.ts';
import { drawHeatmap, heatmapHeight } from './draw.ts';
import { type Cell, cellFilters, cellsOf, describeCell, filtersAt, type Grid } from './grid.ts';

/** What was picked in a heatmap, and the filters that pin it. */
export interface Picked {
  part: 'cell' | 'column' | 'row';
  filters: Filter[];
}

interface Props {
  title: string;
  view: View;
  axes: Axes;
  onPick(pick: Picked): void;
  /** It is drawn, or has been refused. */
  onShown?(): void;
}

const moves = new Map([
  ['ArrowLeft', [-1, 0]],
  ['ArrowRight', [1, 0]],
  ['ArrowUp', [0, -1]],
  ['ArrowDown', [0, 1]],
]);

const fastestOf = (cells: Cell[]) =>
  cells.reduce((best, cell) => ((cell.bestMs ?? Infinity) < (best.bestMs ?? Infinity) ? cell : best));

function Cells({ title, grid, onPick, onShown }: Omit<Props, 'view' | 'axes'> & { grid: Grid }) {
  const chart = useRef<EChartsType | null>(null);
  const [cursor, setCursor] = useState<number | null>(null);
  const cells = cellsOf(grid);
  const [columns, rows] = [grid.x.values.length, grid.y.values.length];
  const current = cursor === null ? undefined : cells[cursor];

  function point(dataIndex: number | null) {
    setCursor(dataIndex);
    chart.current?.dispatchAction({ type: 'downplay', seriesIndex: 0 });
    for (const type of dataIndex === null ? ['hideTip'] : ['highlight', 'showTip'])
      chart.current?.dispatchAction({ type, seriesIndex: 0, dataIndex });
  }

  function pickCell(cell: Cell) {
    if (cell.trials > 0) onPick({ part: 'cell', filters: cellFilters(grid, cell) });
  }

  function onKeyDown(event: KeyboardEvent) {
    if (event.key === 'Enter' && current) pickCell(current);
    const [across, down] = moves.get(event.key) ?? [];
    if (across === undefined || down === undefined) return;
    event.preventDefault();
    const clamp = (index: number, size: number) => Math.min(size - 1, Math.max(0, index));
    if (current) point(clamp(current.y + down, rows) * columns + clamp(current.x + across, columns));
    else point(cells.indexOf(fastestOf(cells)));
  }

  function onClick({ componentType, targetType, dataIndex }: ECElementEvent & { targetType?: string }) {
    if (componentType === 'series') pickCell(cells[dataIndex]!);
    else if (targetType !== 'axisLabel') return;
    else if (componentType === 'xAxis') onPick({ part: 'column', filters: filtersAt(grid.x, dataIndex) });
    else onPick({ part: 'row', filters: filtersAt(grid.y, dataIndex) });
  }

  const timed = cells.filter(({ state }) => state === 'timed').length;
  const axes = [grid.x, grid.y].map(({ names }) => axisLabel(names) || 'nothing').join(' by ');
  const fastest =
    timed > 0 ? ` Fastest: ${describeCell(grid, fastestOf(cells)).slice(0, 2).join(': ')}.` : '';
  return (
    <div>
      <Group wrap="nowrap" gap={6} mb={4} fz="xs" fw={500}>
        <Clipped text={title} />
        <span className="muted nowrap" style={{ flex: 1 }}>
          in {grid.flops ? 'GFLOPS' : 'ms'}
        </span>
        <SaveMenu title={`heatmap of ${title}`} chart={chart} />
      </Group>
      <div
        role="application"
        // biome-ignore lint/a11y/noNoninteractiveTabindex: it takes the arrow keys and Enter
        tabIndex={0}
        aria-label={`Heatmap of ${title}. Arrow keys move, and Enter opens a cell.`}
        onKeyDown={onKeyDown}
        onBlur={() => point(null)}
      >
        <Chart
          ref={chart}
          draw={drawHeatmap}
          data={grid}
          height={heatmapHeight(rows)}
          summary={`Heatmap of ${axes}: ${timed} of ${counted(cells.length, 'cell')} timed.${fastest}`}
          onClick={onClick}
          onDrawn={onShown}
        />
        <VisuallyHidden aria-live="polite">
          {current && describeCell(grid, current).join('. ')}
        </VisuallyHidden>
      </div>
    </div>
  );
}

/** One device model's heatmap. */
export function HeatmapPanel({ title, view, axes, onPick, onShown }: Props) {
  const request = { ...requestOf(view), ...axes };
  const heatmap = useQuery(api.analysis.heatmap.queryOptions(request));
  const pruned = useQuery(api.analysis.prunedCells.queryOptions(request, { staleTime: Infinity })).data;
  useEffect(() => {
    if (heatmap.isError) onShown?.();
  });
  const { flops, verified, bestMs } = view.search;
  return (
    <Loaded query={heatmap} height={heatmapHeight(8) + 26}>
      {(data) => (
        <Cells
          title={title}
          grid={{ ...data, pruned: pruned === null ? null : (pruned ?? []), flops, verified, bestMs }}
          onPick={onPick}
          onShown={onShown}
        />
      )}
    </Loaded>
  );
}
