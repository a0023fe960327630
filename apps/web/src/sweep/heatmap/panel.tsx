import { Group, VisuallyHidden } from '@mantine/core';
import { useElementSize } from '@mantine/hooks';
import { useQuery } from '@tanstack/react-query';
import { type KeyboardEvent, type MouseEvent, useEffect, useMemo, useRef, useState } from 'react';
import { api } from '../../api/client.ts';
import { SaveMenu } from '../../charts/save-menu.tsx';
import { usePalette } from '../../charts/use-palette.ts';
import { counted } from '../../text/format.ts';
import { Loaded } from '../../ui/layout.tsx';
import { Clipped } from '../../ui/marks.tsx';
import { axisLabel, type Filter, requestOf, type View } from '../view.ts';
import type { Axes } from './axes.ts';
import { Cursor } from './cursor.tsx';
import { type Cell, cellFilters, cellsOf, describeCell, filtersAt, type Grid } from './grid.ts';
import { heatmapHeight, layOut } from './layout.ts';
import { Picture } from './picture.tsx';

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
  const picture = useRef<SVGSVGElement>(null);
  const { ref: frame, width } = useElementSize();
  const palette = usePalette();
  const [cursor, point] = useState<number | null>(null);
  // Kept, so that a moving cursor does not draw every cell again.
  const cells = useMemo(() => cellsOf(grid), [grid]);
  const layout = useMemo(() => layOut(grid, width), [grid, width]);
  const [columns, rows] = [grid.x.values.length, grid.y.values.length];
  const current = cursor === null ? undefined : cells[cursor];
  useEffect(() => {
    if (width > 0) onShown?.();
  });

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

  function cellUnder({ currentTarget, clientX, clientY }: MouseEvent): number | null {
    const { left, top } = currentTarget.getBoundingClientRect();
    return layout.cellAt(clientX - left, clientY - top);
  }

  function onClick(event: MouseEvent) {
    const { column, row } = (event.target as SVGElement).dataset;
    const index = cellUnder(event);
    if (column) onPick({ part: 'column', filters: filtersAt(grid.x, Number(column)) });
    else if (row) onPick({ part: 'row', filters: filtersAt(grid.y, Number(row)) });
    else if (index !== null) pickCell(cells[index]!);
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
        <SaveMenu
          title={`heatmap of ${title}`}
          svg={() => picture.current && new XMLSerializer().serializeToString(picture.current)}
        />
      </Group>
      <div
        role="application"
        // biome-ignore lint/a11y/noNoninteractiveTabindex: it takes the arrow keys and Enter
        tabIndex={0}
        aria-label={`Heatmap of ${title}. Arrow keys move, and Enter opens a cell.`}
        onKeyDown={onKeyDown}
        onBlur={() => point(null)}
        onClick={onClick}
        onPointerMove={(event) => point(cellUnder(event))}
        onPointerLeave={() => point(null)}
      >
        <div
          ref={frame}
          role="img"
          aria-label={`Heatmap of ${axes}: ${timed} of ${counted(cells.length, 'cell')} timed.${fastest}`}
          style={{ height: layout.height, position: 'relative' }}
        >
          {width > 0 && <Picture ref={picture} grid={grid} cells={cells} layout={layout} palette={palette} />}
          {current && (
            <Cursor box={layout.boxOf(current)} layout={layout} lines={describeCell(grid, current)} />
          )}
        </div>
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
  const grid = useMemo(
    () =>
      heatmap.data && {
        ...heatmap.data,
        pruned: pruned === null ? null : (pruned ?? []),
        flops,
        verified,
        bestMs,
      },
    [heatmap.data, pruned, flops, verified, bestMs],
  );
  return (
    <Loaded query={{ data: grid, error: heatmap.error }} height={heatmapHeight(8) + 26}>
      {(shown) => <Cells title={title} grid={shown} onPick={onPick} onShown={onShown} />}
    </Loaded>
  );
}
