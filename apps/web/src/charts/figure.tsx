import { Button, Menu } from '@mantine/core';
import type { EChartsType } from 'echarts/core';
import { Download } from 'lucide-react';
import { type ReactNode, type RefObject, useRef } from 'react';
import { Card, Empty, Loaded } from '../ui/layout.tsx';
import { saveFile } from '../ui/save.ts';
import { Chart, type ChartProps } from './chart.tsx';

const svgOf = (chart: EChartsType) => new Blob([chart.renderToSVGString()], { type: 'image/svg+xml' });

async function pngOf(chart: EChartsType): Promise<Blob> {
  const image = new Image();
  image.src = URL.createObjectURL(svgOf(chart));
  await image.decode();
  const canvas = new OffscreenCanvas(2 * chart.getWidth(), 2 * chart.getHeight());
  canvas.getContext('2d')!.drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return canvas.convertToBlob();
}

export function SaveMenu({ title, chart }: { title: string; chart: RefObject<EChartsType | null> }) {
  return (
    <Menu position="bottom-end">
      <Menu.Target>
        <Button
          variant="subtle"
          color="gray"
          size="compact-xs"
          flex="none"
          leftSection={<Download size={13} />}
          aria-label={`Save ${title}`}
        >
          Save
        </Button>
      </Menu.Target>
      <Menu.Dropdown>
        <Menu.Item onClick={async () => chart.current && saveFile(title, 'png', await pngOf(chart.current))}>
          PNG
        </Menu.Item>
        <Menu.Item onClick={() => chart.current && saveFile(title, 'svg', svgOf(chart.current))}>
          SVG
        </Menu.Item>
      </Menu.Dropdown>
    </Menu>
  );
}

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
    <Card title={title} hint={hint} actions={data ? <SaveMenu title={title} chart={chart} /> : null}>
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
