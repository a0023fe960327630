import { useQuery } from '@tanstack/react-query';
import { api, type Outputs } from '../../api/client.ts';
import { Figure } from '../../charts/figure.tsx';
import { type Draw, logAxis, plotArea, tooltip } from '../../charts/parts.ts';
import { formatMs, formatShare } from '../../text/format.ts';
import { openTrial, requestOf, type View } from '../view.ts';

type Predictions = NonNullable<Outputs['analysis']['predictions']>;

const drawPredictions: Draw<Predictions> = ({ trials }, palette) => {
  const times = trials.flatMap(({ predictedMs, timeMs }) => [predictedMs, timeMs]);
  const ends = [Math.min(...times), Math.max(...times)];
  return {
    grid: plotArea,
    xAxis: logAxis(palette, 'Predicted (ms)'),
    yAxis: logAxis(palette, 'Measured (ms)'),
    tooltip: tooltip(palette, ({ dataIndex }) => {
      const { predictedMs, timeMs } = trials[dataIndex]!;
      return [`Predicted ${formatMs(predictedMs)}`, `Measured ${formatMs(timeMs)}`];
    }),
    series: [
      {
        type: 'scatter',
        color: palette.main,
        symbolSize: 6,
        data: trials.map((each) => [each.predictedMs, each.timeMs]),
      },
      {
        type: 'line',
        color: palette.quiet,
        lineStyle: { width: 1, type: 'dashed' },
        symbol: 'none',
        silent: true,
        data: ends.map((ms) => [ms, ms]),
      },
    ],
  };
};

const describeErrors = ({ error, errorNearBest }: Predictions) =>
  `The model is off by ${formatShare(error)} over all trials, and by ${formatShare(errorNearBest)} within 20% of the best (root mean square).`;

/** Nothing, for a family with no time model. */
export function PredictionsFigure({ view }: { view: View }) {
  const { data } = useQuery(api.analysis.predictions.queryOptions(requestOf(view)));
  if (!data) return null;
  return (
    <Figure
      title="Predicted against measured"
      hint={`On the line, they agree. ${describeErrors(data)}`}
      draw={drawPredictions}
      data={data}
      height={250}
      onClick={({ dataIndex }) => openTrial(data.trials[dataIndex]!.id)}
      summarise={describeErrors}
    />
  );
}
