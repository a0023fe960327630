import type { OkResult } from '@tunefarm/plan';
import { Figure } from '../../charts/figure.tsx';
import { type Draw, legend, plotArea, tooltip, valueAxis } from '../../charts/parts.ts';
import { counted, formatMs } from '../../text/format.ts';

type Samples = Pick<OkResult, 'samples' | 'hostSamples' | 'clock' | 'runsPerSample'>;

const drawSamples: Draw<Samples> = ({ samples, hostSamples, clock }, palette) => {
  const lists = [
    { name: `${clock} clock`, times: samples, color: palette.main, symbol: 'circle' },
    ...(clock === 'event' && hostSamples.length > 0
      ? [{ name: 'host clock', times: hostSamples, color: palette.edge, symbol: 'diamond' }]
      : []),
  ];
  return {
    grid: { ...plotArea, bottom: 24 },
    xAxis: { ...valueAxis(palette, 'Sample'), min: 0, minInterval: 1, splitLine: { show: false } },
    yAxis: valueAxis(palette, 'Time', (ms) => (ms === 0 ? '0' : formatMs(ms))),
    legend: { ...legend(palette), show: clock === 'host' || hostSamples.length > 0 },
    tooltip: tooltip(palette, ({ seriesIndex = 0, dataIndex }) => {
      const { name, times } = lists[seriesIndex]!;
      return [formatMs(times[dataIndex]!), `Sample ${dataIndex + 1}, by the ${name}`];
    }),
    series: lists.map(({ times, ...look }, place) => ({
      type: 'scatter',
      ...look,
      z: 3 - place,
      symbolSize: 8,
      data: times.map((ms, index) => [index + 1, ms]),
    })),
  };
};

export function SamplesFigure({
  result: { samples, hostSamples, clock, runsPerSample },
  imported,
}: {
  result: Samples;
  imported: boolean;
}) {
  return (
    <Figure
      title="Samples"
      hint={
        imported
          ? `Its file has ${counted(samples.length, 'sample')}.`
          : `The trial’s time is the median of ${counted(samples.length, 'sample')}, each of ${counted(runsPerSample, 'run')}.`
      }
      draw={drawSamples}
      data={{ samples, hostSamples, clock, runsPerSample }}
      height={200}
      summarise={() =>
        `Samples range from ${formatMs(Math.min(...samples))} to ${formatMs(Math.max(...samples))}.`
      }
    />
  );
}
