import type { EChartsType } from 'echarts/core';
import { type ReactNode, useRef } from 'react';
import { Card, Empty, Loaded } from '../ui/layout.tsx';
import { Chart, type ChartProps } from './chart.tsx';
import { SaveMenu } from './save-menu.tsx';

interface FigureProps<Data> extends Pick<ChartProps<Data>, 'draw' | 'height' | 'onClick'> {
  title: string;
  hint: ReactNode;
  /** Undefined while it loads, and null when there is nothing to draw. */
  data: Data | null | undefined;
  error?: { message: string } | null;
  empty?: ReactNode;
  summarise(data: Data): string;
  children?: ReactNode;
}

/** A chart in a card of its own. */
export function Figure<Data>({
  title,
  hint,
  data,
  error = null,
  empty,
  summarise,
  children,
  ...rest
}: FigureProps<Data>) {
  const chart = useRef<EChartsType | null>(null);
  return (
    <Card
      title={title}
      hint={hint}
      actions={data ? <SaveMenu title={title} svg={() => chart.current?.renderToSVGString()} /> : null}
    >
      {children}
      <Loaded query={{ data, error }} height={rest.height}>
        {(loaded) =>
          loaded === null ? (
            <Empty>{empty ?? 'No trial has been timed here yet.'}</Empty>
          ) : (
            <Chart ref={chart} data={loaded} summary={summarise(loaded)} {...rest} />
          )
        }
      </Loaded>
    </Card>
  );
}
