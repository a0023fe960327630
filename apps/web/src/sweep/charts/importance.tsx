import { useQuery } from '@tanstack/react-query';
import { api, type Outputs } from '../../api/client.ts';
import { Figure } from '../../charts/figure.tsx';
import { categoryAxis, type Draw, plotArea, tooltip, valueAxis } from '../../charts/parts.ts';
import { counted, formatShare } from '../../text/format.ts';
import { requestOf, type View } from '../view.ts';
import { funnelHeight } from './funnel.tsx';

type Shares = Outputs['analysis']['importance']['parameters'];

const drawImportance: Draw<Shares> = (shares, palette, width) => ({
  grid: { ...plotArea, top: 0, right: 40 },
  xAxis: valueAxis(palette, 'Variance explained', formatShare),
  yAxis: {
    ...categoryAxis(
      palette,
      '',
      shares.map(({ name }) => name),
      width * 0.32,
    ),
    inverse: true,
  },
  tooltip: tooltip(palette, ({ dataIndex }) => {
    const { name, share } = shares[dataIndex]!;
    return [name, `Explains ${formatShare(share)} of the variance in log time`];
  }),
  series: [
    {
      type: 'bar',
      color: palette.main,
      barMaxWidth: 14,
      label: {
        show: true,
        position: 'right',
        color: palette.quiet,
        fontSize: 11,
        formatter: ({ value }) => formatShare(Number(value)),
      },
      data: shares.map(({ share }) => share),
    },
  ],
});

export function ImportanceFigure({ view }: { view: View }) {
  const { data, error } = useQuery(api.analysis.importance.queryOptions(requestOf(view)));
  const basis = data ? `, over ${counted(data.trials, 'timed trial')}` : '';
  return (
    <Figure
      title="Parameter importance"
      hint={`What each parameter explains by itself${basis}.`}
      draw={drawImportance}
      data={data && (data.parameters.some(({ share }) => share >= 0.01) ? data.parameters : null)}
      error={error}
      empty="No parameter stands out from chance in these trials."
      height={funnelHeight(Math.max(view.space.funnel.length, data?.parameters.length ?? 0))}
      summarise={(shares) => shares.map(({ name, share }) => `${name} ${formatShare(share)}`).join(', ')}
    />
  );
}
