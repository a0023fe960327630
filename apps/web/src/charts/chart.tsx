import { useElementSize } from '@mantine/hooks';
import type { ECElementEvent, EChartsType } from 'echarts/core';
import { type Ref, useEffect, useEffectEvent, useImperativeHandle, useState } from 'react';
import { fontFamily } from './palette.ts';
import type { Draw } from './parts.ts';
import { usePalette } from './use-palette.ts';

export interface ChartProps<Data> {
  draw: Draw<Data>;
  /** Plain JSON. The chart is drawn again only when it changes. */
  data: Data;
  height: number;
  /** What the chart says, for those who cannot see it. */
  summary: string;
  onClick?(event: ECElementEvent): void;
  ref?: Ref<EChartsType | null>;
}

/** The test of `window` keeps ECharts out of the build's server half, which draws nothing. */
const loadEngine = () => (typeof window === 'undefined' ? Promise.reject() : import('./engine.ts'));

export function Chart<Data>({ draw, data, height, summary, onClick, ref }: ChartProps<Data>) {
  const { ref: frame, width } = useElementSize();
  const [element, setElement] = useState<HTMLDivElement | null>(null);
  const [chart, setChart] = useState<EChartsType | null>(null);
  const palette = usePalette();
  const click = useEffectEvent((event: ECElementEvent) => onClick?.(event));
  useImperativeHandle<EChartsType | null, EChartsType | null>(ref, () => chart, [chart]);

  useEffect(() => {
    if (!element) return;
    const made = loadEngine().then(({ init }) => {
      const instance = init(element, null, { renderer: 'svg', width: 1, height: 1 });
      instance.on('click', (event) => click(event));
      setChart(instance);
      return instance;
    });
    return () => void made.then((instance) => instance.dispose());
  }, [element]);

  const json = JSON.stringify(data);
  useEffect(() => {
    if (!chart || chart.isDisposed() || width === 0) return;
    if (chart.getWidth() !== width || chart.getHeight() !== height) chart.resize({ width, height });
    const base = {
      animation: false,
      backgroundColor: palette.surface,
      textStyle: { fontFamily },
    };
    // Merging the rest keeps a tooltip open while a live chart moves on.
    chart.setOption(
      { ...base, ...draw(JSON.parse(json), palette, width) },
      { replaceMerge: ['series', 'parallelAxis'] },
    );
  }, [chart, draw, json, palette, width, height]);

  return (
    <div ref={frame} role="img" aria-label={summary} style={{ height, position: 'relative', flex: 'none' }}>
      <div ref={setElement} style={{ position: 'absolute', inset: 0, overflow: 'hidden' }} />
    </div>
  );
}
