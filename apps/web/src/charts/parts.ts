import type { EChartsOption } from 'echarts';
import { formatTick } from '../text/format.ts';
import type { Palette } from './palette.ts';

/** A chart as a pure function of its data. */
export type Draw<Data> = (data: Data, palette: Palette, width: number) => EChartsOption;

/** What ECharts says of the mark under the pointer. */
export interface Mark {
  seriesIndex?: number;
  dataIndex: number;
}

/** ECharts takes a string as HTML, so the lines are given as elements, in which users' text stays text. */
export function tooltip(
  palette: Palette,
  linesOf: (mark: Mark) => (string | false)[],
): EChartsOption['tooltip'] {
  return {
    confine: true,
    transitionDuration: 0,
    padding: [6, 10],
    backgroundColor: palette.surface,
    borderColor: palette.edge,
    textStyle: { color: palette.text },
    formatter(marks) {
      const tip = Object.assign(document.createElement('div'), { className: 'chart-tip' });
      for (const line of linesOf([marks].flat()[0]!))
        if (line) tip.append(Object.assign(document.createElement('div'), { textContent: line }));
      return tip;
    },
  };
}

export const plotArea = {
  left: 4,
  right: 12,
  top: 10,
  bottom: 4,
  outerBoundsMode: 'same',
  outerBoundsContain: 'all',
} as const;

function axis(palette: Palette, name: string) {
  return {
    name,
    nameLocation: 'middle',
    nameGap: 26,
    nameTextStyle: { color: palette.quiet, fontSize: 12 },
    axisLine: { show: false },
    axisTick: { show: false },
  } as const;
}

export function valueAxis(palette: Palette, name: string, formatter = formatTick) {
  return {
    ...axis(palette, name),
    type: 'value',
    splitNumber: 4,
    axisLabel: { color: palette.quiet, fontSize: 11, hideOverlap: true, formatter },
    splitLine: { lineStyle: { color: palette.line } },
  } as const;
}

export function logAxis(palette: Palette, name: string, formatter = formatTick) {
  return { ...valueAxis(palette, name, formatter), type: 'log' } as const;
}

export function categoryAxis(palette: Palette, name: string, labels: string[], labelWidth = 160) {
  return {
    ...axis(palette, name),
    type: 'category' as const,
    data: labels,
    axisLabel: { color: palette.text, fontSize: 11, width: labelWidth, overflow: 'truncate' as const },
  };
}

export function legend(palette: Palette) {
  const textStyle = { color: palette.quiet, fontSize: 11 };
  return {
    bottom: 0,
    padding: 2,
    selectedMode: false,
    itemWidth: 11,
    itemHeight: 11,
    itemGap: 12,
    textStyle,
  };
}

/** Kept in the picture itself, so that it goes along when the picture is saved. */
export const speedTitle = (unit: string, verified: boolean) =>
  `Speed (${unit})${verified ? '' : ', unverified'}`;
