import { useQuery } from '@tanstack/react-query';
import { api, type Outputs } from '../../api/client.ts';
import { Figure } from '../../charts/figure.tsx';
import { type Draw, type Mark, plotArea, speedTitle, tooltip, valueAxis } from '../../charts/parts.ts';
import { formatCount, formatResult, formatResultAndTime, speedOf, speedUnit } from '../../text/format.ts';
import { openTrial, requestOf, type View } from '../view.ts';

type Point = Outputs['analysis']['bestSoFar'][number];

interface Progress {
  records: Point[];
  others: Point[];
  results: number;
  flops: number | null;
  verified: boolean;
}

const trialAt = ({ others, records }: Progress, { seriesIndex, dataIndex }: Mark) =>
  (seriesIndex === 0 ? others : records)[dataIndex];

const drawProgress: Draw<Progress> = (progress, palette) => {
  const { records, others, results, flops, verified } = progress;
  const place = ({ order, timeMs }: Point) => [order, speedOf(flops, timeMs)];
  const last = records.at(-1)!;
  const end = Math.max(results, last.order);
  return {
    grid: plotArea,
    xAxis: { ...valueAxis(palette, 'Trial'), min: 0, max: end, minInterval: 1, splitLine: { show: false } },
    yAxis: valueAxis(palette, speedTitle(speedUnit(flops), verified)),
    tooltip: tooltip(palette, (mark) => {
      const { order, timeMs } = trialAt(progress, mark)!;
      return [`Trial ${formatCount(order)}`, formatResultAndTime(flops, timeMs)];
    }),
    series: [
      { type: 'scatter', color: palette.edge, symbolSize: 5, data: others.map(place) },
      {
        type: 'scatter',
        color: palette.main,
        symbolSize: 7,
        itemStyle: { opacity: 1 },
        z: 4,
        data: records.map(place),
      },
      {
        type: 'line',
        color: palette.main,
        step: 'end',
        symbol: 'none',
        silent: true,
        data: [...records, { ...last, order: end }].map(place),
      },
    ],
  };
};

export function BestSoFarFigure({ view }: { view: View }) {
  const { data: records, error } = useQuery(api.analysis.bestSoFar.queryOptions(requestOf(view)));
  const sample = useQuery(api.analysis.sample.queryOptions(requestOf(view))).data ?? [];
  const { flops, verified, results } = view.search;
  const data = records && (records.length > 0 ? { records, others: sample, results, flops, verified } : null);
  return (
    <Figure
      title="Best so far"
      hint="The line is the record. Grey dots are other trials, sampled in a large sweep."
      draw={drawProgress}
      data={data}
      error={error}
      height={230}
      onClick={(mark) => data && openTrial(trialAt(data, mark)!.id)}
      summarise={(shown) => {
        const { order, timeMs } = shown.records.at(-1)!;
        return `The best, ${formatResult(flops, timeMs)}, came at trial ${order}.`;
      }}
    />
  );
}
