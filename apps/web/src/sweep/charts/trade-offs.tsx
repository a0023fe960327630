import { useQuery } from '@tanstack/react-query';
import { api, type Outputs } from '../../api/client.ts';
import { Figure } from '../../charts/figure.tsx';
import { type Draw, legend, logAxis, type Mark, plotArea, tooltip, valueAxis } from '../../charts/parts.ts';
import { formatBytes, formatError, formatMs } from '../../text/format.ts';
import { openTrial, type View } from '../view.ts';

type Trial = Outputs['analysis']['tradeOffs'][number];
type Price = 'error' | 'workspace';

interface TradeOff {
  price: Price;
  family: string;
  /** The other families' trials, this one's, and those that nothing beats in both respects. */
  series: [Trial[], Trial[], Trial[]];
}

/** Half a unit in a float's last place. A logarithmic axis has no place for a result that is exact. */
const leastError = 2 ** -25;

const prices = {
  error: { format: formatError, place: (trial: Trial) => Math.max(leastError, trial.error!) },
  workspace: { format: formatBytes, place: (trial: Trial) => trial.workspace! / 2 ** 20 },
};

function tradeOffOf(price: Price, family: string, all: Trial[]): TradeOff | null {
  const trials = all
    .filter((trial) => trial[price] !== null)
    .sort((a, b) => a[price]! - b[price]! || a.timeMs - b.timeMs);
  if (trials.every((trial) => trial[price] === trials[0]![price])) return null;
  const front: Trial[] = [];
  for (const trial of trials)
    if (trial.timeMs < (front.at(-1)?.timeMs ?? Number.POSITIVE_INFINITY)) front.push(trial);
  const isOwn = (trial: Trial) => trial.family === family;
  return { price, family, series: [trials.filter((trial) => !isOwn(trial)), trials.filter(isOwn), front] };
}

const trialAt = ({ series }: TradeOff, { seriesIndex = 0, dataIndex }: Mark) =>
  series[seriesIndex]![dataIndex]!;

const drawTradeOff: Draw<TradeOff> = (tradeOff, palette) => {
  const { price, family, series } = tradeOff;
  const [others, own, front] = series.map((trials) =>
    trials.map((trial) => [prices[price].place(trial), trial.timeMs]),
  );
  return {
    grid: { ...plotArea, bottom: 26 },
    legend: { ...legend(palette), data: others!.length > 0 ? [family, 'Other families'] : [] },
    xAxis:
      price === 'error'
        ? logAxis(palette, 'Error', (value) => value.toExponential(0))
        : valueAxis(palette, 'Workspace (MiB)'),
    yAxis: logAxis(palette, 'Time (ms)'),
    tooltip: tooltip(palette, (mark) => {
      const trial = trialAt(tradeOff, mark);
      return [trial.family, formatMs(trial.timeMs), `${price} ${prices[price].format(trial[price]!)}`];
    }),
    series: [
      {
        type: 'scatter',
        name: 'Other families',
        color: palette.edge,
        symbol: 'diamond',
        symbolSize: 7,
        data: others,
      },
      { type: 'scatter', name: family, color: palette.main, symbolSize: 7, data: own },
      {
        type: 'line',
        color: palette.quiet,
        lineStyle: { width: 1 },
        step: 'end',
        symbol: 'none',
        silent: true,
        data: front,
      },
    ],
  };
};

/** One chart for each of error and workspace in which the trials differ. */
export function TradeOffFigures({ view: { search, space } }: { view: View }) {
  const trials = useQuery(api.analysis.tradeOffs.queryOptions({ searchId: search.id })).data ?? [];
  return (['error', 'workspace'] as const).map((price) => {
    const data = tradeOffOf(price, space.family, trials);
    const limit =
      price === 'error' && search.maxError !== null
        ? ` The limit here is ${formatError(search.maxError)}.`
        : '';
    return (
      data && (
        <Figure
          key={price}
          title={`Time against ${price}`}
          hint={`All families. The line is the best time that each limit on the ${price} would leave.${limit}`}
          draw={drawTradeOff}
          data={data}
          height={250}
          onClick={(mark) => openTrial(trialAt(data, mark).id)}
          summarise={({ series: [, , front] }) =>
            [front[0]!, front.at(-1)!]
              .map(
                (trial) =>
                  `With ${price} ${prices[price].format(trial[price]!)}, the best takes ${formatMs(trial.timeMs)}.`,
              )
              .join(' ')
          }
        />
      )
    );
  });
}
