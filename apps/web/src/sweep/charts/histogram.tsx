import { useQuery } from '@tanstack/react-query';
import { api, type Outputs } from '../../api/client.ts';
import { Figure } from '../../charts/figure.tsx';
import { type Draw, plotArea, speedTitle, tooltip, valueAxis } from '../../charts/parts.ts';
import { counted, formatFigure, formatResult, speedOf, speedUnit } from '../../text/format.ts';
import { requestOf, type View } from '../view.ts';

type Histogram = NonNullable<Outputs['analysis']['histogram']> & { flops: number | null; verified: boolean };

const drawHistogram: Draw<Histogram> = ({ slowestMs, fastestMs, counts, flops, verified }, palette) => {
  const [low, high] = [speedOf(flops, slowestMs), speedOf(flops, fastestMs)];
  const speedAt = (bin: number) => low + ((high - low) * bin) / counts.length;
  const unit = speedUnit(flops);
  return {
    grid: plotArea,
    xAxis: { ...valueAxis(palette, speedTitle(unit, verified)), scale: true, splitLine: { show: false } },
    yAxis: { ...valueAxis(palette, 'Trials'), minInterval: 1 },
    tooltip: tooltip(palette, ({ dataIndex }) => [
      `${formatFigure(speedAt(dataIndex))} to ${formatFigure(speedAt(dataIndex + 1))} ${unit}`,
      counted(counts[dataIndex]!, 'trial'),
    ]),
    series: [
      {
        type: 'bar',
        color: palette.main,
        barWidth: '88%',
        barMaxWidth: 60,
        // The fast tail is what matters, and in a large sweep it would be too thin to see.
        barMinHeight: 2,
        data: counts.map((count, bin) => [speedAt(bin + 0.5), count || '-']),
      },
    ],
  };
};

export function HistogramFigure({ view }: { view: View }) {
  const { data, error } = useQuery(api.analysis.histogram.queryOptions(requestOf(view)));
  const { flops, verified } = view.search;
  return (
    <Figure
      title="Histogram"
      hint="How the speeds of the timed trials are spread."
      draw={drawHistogram}
      data={data && { ...data, flops, verified }}
      error={error}
      height={230}
      summarise={({ slowestMs, fastestMs }) =>
        `Trials range from ${formatResult(flops, slowestMs)} to ${formatResult(flops, fastestMs)}.`
      }
    />
  );
}
