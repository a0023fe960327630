import { useQuery } from '@tanstack/react-query';
import type { Parameter } from '@tunefarm/plan';
import { api, type Outputs } from '../../api/client.ts';
import { Figure } from '../../charts/figure.tsx';
import { speedColour } from '../../charts/palette.ts';
import { type Draw, tooltip } from '../../charts/parts.ts';
import { counted, formatResultAndTime, formatTick, speedOf, speedUnit } from '../../text/format.ts';
import { openTrial, requestOf, type View } from '../view.ts';

interface Lines {
  /** The slowest comes first, so that the fastest is drawn on top. */
  trials: Outputs['analysis']['sample'];
  parameters: Parameter[];
  flops: number | null;
  verified: boolean;
}

/** Trials with the same values would hide each other, so each line lies a little to one side. */
const nudge = (id: number) => 0.2 * (((id * 0.618034) % 1) - 0.5);

const drawLines: Draw<Lines> = ({ trials, parameters, flops, verified }, palette, width) => {
  const varied = parameters
    .map((each, place) => ({ ...each, place }))
    .filter(({ values }) => values.length > 1);
  const speeds = trials.map(({ timeMs }) => speedOf(flops, timeMs));
  const [low, high] = [speeds[0]!, speeds.at(-1)!];
  // The scale's very ends would vanish against a light or a dark page.
  const colourOf = (speed: number) => speedColour(0.12 + (0.8 * (speed - low)) / (high - low || 1)).fill;
  // Where the axes would crowd each other, they are stacked instead.
  const isStacked = width / (varied.length + 1) < 80;
  const label = {
    color: palette.text,
    fontSize: 10,
    textBorderColor: palette.surface,
    textBorderWidth: 3,
    margin: 4,
  };
  const look = {
    nameLocation: isStacked ? 'start' : 'end',
    nameGap: 12,
    nameTextStyle: { color: palette.quiet, fontSize: 11 },
    nameTruncate: { maxWidth: isStacked ? 76 : 120 },
    axisLine: { lineStyle: { color: palette.edge } },
    axisTick: { show: false },
    areaSelectStyle: { color: palette.main, borderColor: palette.main, opacity: 0.25 },
  } as const;
  return {
    parallel: isStacked
      ? { layout: 'vertical', left: 90, right: 18, top: 12, bottom: 22 }
      : { layout: 'horizontal', left: 44, right: 60, top: 32, bottom: 12 },
    parallelAxis: [
      ...varied.map(({ name, values }, dim) => ({
        ...look,
        dim,
        name,
        min: -0.5,
        max: values.length - 0.5,
        axisLabel: {
          ...label,
          customValues: [...values.keys()].filter(
            (index) => index % Math.ceil(values.length / (isStacked ? 8 : 16)) === 0,
          ),
          formatter: (index: number) => String(values[index]),
        },
      })),
      {
        ...look,
        dim: varied.length,
        name: `${speedUnit(flops)}${verified ? '' : ', unverified'}`,
        type: 'value',
        axisLabel: { ...label, formatter: formatTick },
      },
    ],
    tooltip: tooltip(palette, ({ dataIndex }) => {
      const { timeMs, point } = trials[dataIndex]!;
      return [
        formatResultAndTime(flops, timeMs),
        varied.map(({ name, values, place }) => `${name}=${values[point[place]!]}`).join(' '),
      ];
    }),
    series: [
      {
        type: 'parallel',
        progressive: 0,
        inactiveOpacity: 0.03,
        lineStyle: { width: 1, opacity: 0.65 },
        emphasis: { lineStyle: { width: 3, opacity: 1 } },
        data: trials.map(({ id, point }, index) => ({
          value: [...varied.map(({ place }) => point[place]! + nudge(id)), speeds[index]!],
          lineStyle: { color: colourOf(speeds[index]!) },
        })),
      },
    ],
  };
};

export function ParallelFigure({ view }: { view: View }) {
  const { data: trials, error } = useQuery(api.analysis.sample.queryOptions(requestOf(view)));
  const { flops, verified } = view.search;
  const { parameters } = view.space;
  return (
    <Figure
      title="Parallel coordinates"
      hint="A line for each trial, brighter where faster; a large sweep shows its fastest and a sample. Drag along an axis to pick out lines."
      draw={drawLines}
      data={trials && (trials.length > 0 ? { trials, parameters, flops, verified } : null)}
      error={error}
      height={Math.max(300, 30 * parameters.length + 40)}
      onClick={({ dataIndex }) => trials?.[dataIndex] && openTrial(trials[dataIndex].id)}
      summarise={(lines) =>
        `The parameters and speeds of ${counted(lines.trials.length, 'trial')}. The trial table lists them.`
      }
    />
  );
}
