import type { ReactNode } from 'react';
import type { Outputs } from '../api/client.ts';
import { Figure } from '../charts/figure.tsx';
import { distinct } from '../charts/palette.ts';
import { type Draw, legend, logAxis, plotArea, tooltip, valueAxis } from '../charts/parts.ts';
import { formatBytes, formatCount, formatFigure, formatShare } from '../text/format.ts';

type Probe = Outputs['probes']['profile']['probes'][number];

/** Past this many, marks would hide the line. */
const mostMarks = 64;
const legendHeight = ({ curves }: Probe) => {
  const rows = curves.some(({ name }) => name.length > 20) ? curves.length : 1;
  return curves.length > 1 ? 8 + 22 * rows : 0;
};
const formatterOf = ({ axes }: Probe) => (axes.x.startsWith('Bytes') ? formatBytes : formatCount);

const drawProbe: Draw<Probe> = (probe, palette) => {
  const { axes, curves } = probe;
  const formatX = formatterOf(probe);
  const colours = [palette.main, distinct.orange, distinct.pink, palette.quiet];
  const levels = curves.flatMap(({ points }) => points.map(({ y }) => y));
  const isSteep = axes.logarithmic && Math.max(...levels) > 20 * Math.min(...levels);
  return {
    grid: { ...plotArea, bottom: 4 + legendHeight(probe) },
    // Plotted by exponent, as a log axis over more than ten doublings gets hardly a tick.
    xAxis: axes.logarithmic
      ? {
          ...valueAxis(palette, axes.x, (power) => formatX(2 ** power)),
          min: 'dataMin',
          max: 'dataMax',
          minInterval: 1,
        }
      : valueAxis(palette, axes.x, formatX),
    yAxis: isSteep ? logAxis(palette, axes.y) : valueAxis(palette, axes.y),
    legend: { ...legend(palette), itemWidth: 24, show: curves.length > 1 },
    tooltip: tooltip(palette, ({ seriesIndex = 0, dataIndex }) => {
      const { name, points } = curves[seriesIndex]!;
      const { x, y, noise } = points[dataIndex]!;
      return [
        name,
        `${axes.x}: ${formatX(x)}`,
        `${axes.y}: ${formatFigure(y)}`,
        noise > 0 && `The next best run was ${formatShare(noise)} slower`,
      ];
    }),
    series: curves.map(({ name, points }, index) => ({
      type: 'line',
      name,
      color: colours[index % colours.length],
      lineStyle: { width: 1.5, type: index < colours.length ? 'solid' : 'dashed' },
      symbolSize: points.length > mostMarks ? 2 : 5,
      data: points.map(({ x, y }) => [axes.logarithmic ? Math.log2(x) : x, y]),
    })),
  };
};

function summarise(probe: Probe): string {
  const formatX = formatterOf(probe);
  const ends = probe.curves.flatMap(({ name, points }) => {
    const [first, last] = [points[0], points.at(-1)];
    if (!first || !last) return [];
    return `${name} goes from ${formatFigure(first.y)} at ${formatX(first.x)} to ${formatFigure(last.y)} at ${formatX(last.x)}`;
  });
  return `${probe.axes.y}: ${ends.join('; ')}.`;
}

export function ProbeFigure({ probe, hint }: { probe: Probe; hint: ReactNode }) {
  return (
    <Figure
      title={probe.title}
      hint={hint}
      draw={drawProbe}
      data={probe}
      height={210 + legendHeight(probe)}
      summarise={summarise}
    />
  );
}
