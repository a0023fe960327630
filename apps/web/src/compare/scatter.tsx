import { Button, Group } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { api, client, type Outputs } from '../api/client.ts';
import { useRights } from '../api/session.ts';
import { Figure } from '../charts/figure.tsx';
import { distinct } from '../charts/palette.ts';
import { type Draw, legend, plotArea, tooltip, valueAxis } from '../charts/parts.ts';
import { counted, formatCount, formatResult, speedOf, speedUnit } from '../text/format.ts';
import { useMeasure } from './measure.ts';
import { isSameWork, type Side } from './sides.ts';

type Pairing = Outputs['compare']['scatter'];
type Pair = Pairing['pairs'][number];

interface SideFacts {
  name: string;
  flops: number | null;
  verified: boolean;
}

const fastestCount = 30;

const formatCorrelation = (value: number | null) =>
  value === null ? 'unknown' : value.toFixed(2).replace('-', '−');

function describePairing({ count, pearson, spearman }: Pairing): string {
  if (count < 3) return `${counted(count, 'config')}: too few for a correlation`;
  return `ρ = ${formatCorrelation(pearson)}, by rank ${formatCorrelation(spearman)}, over ${formatCount(count)} configs`;
}

const drawScatter: Draw<Pairing & { a: SideFacts; b: SideFacts }> = (
  { a, b, ...pairing },
  palette,
  width,
) => {
  const { pairs, names } = pairing;
  const fastest = (key: 'aMs' | 'bMs') => [
    pairs.reduce((best, pair) => (pair[key] < best[key] ? pair : best)),
  ];
  const marked = {
    symbolSize: 13,
    z: 4,
    itemStyle: { opacity: 1, borderColor: palette.text, borderWidth: 1 },
  };
  const layers = [
    { rows: pairs, color: palette.main, symbolSize: pairs.length > 300 ? 4 : 7, itemStyle: { opacity: 0.5 } },
    {
      rows: fastest('aMs'),
      name: 'fastest of these on A',
      color: distinct.orange,
      symbol: 'diamond',
      ...marked,
    },
    {
      rows: fastest('bMs'),
      name: 'fastest of these on B',
      color: distinct.pink,
      symbol: 'triangle',
      ...marked,
    },
  ];
  const axis = (letter: string, { name, flops, verified }: SideFacts) => {
    const room = Math.floor(Math.min(width, 420) / 10);
    const short = name.length > room ? `${name.slice(0, room - 1)}…` : name;
    return valueAxis(palette, `${letter}: ${short} (${speedUnit(flops)}${verified ? '' : ', unverified'})`);
  };
  return {
    title: {
      text: describePairing(pairing),
      left: 0,
      top: 0,
      padding: 2,
      textStyle: { color: palette.text, fontSize: 13 },
    },
    grid: { ...plotArea, top: 34, bottom: 26 },
    xAxis: axis('A', a),
    yAxis: axis('B', b),
    legend: legend(palette),
    tooltip: tooltip(palette, ({ seriesIndex = 0, dataIndex }) => {
      const { config, aMs, bMs } = layers[seriesIndex]!.rows[dataIndex]!;
      const values = names.map((name) => `${name}=${config[name]}`).join(' ');
      return [`A: ${formatResult(a.flops, aMs)}, B: ${formatResult(b.flops, bMs)}`, values];
    }),
    series: layers.map(({ rows, ...look }) => ({
      type: 'scatter',
      ...look,
      data: rows.map(({ aMs, bMs }: Pair) => [speedOf(a.flops, aMs), speedOf(b.flops, bMs)]),
    })),
  };
};

const requestOf = ({ search, family }: Side) => ({ searchId: search.id, family });

/** Two searches that learn seldom try the same configs, so one side's best can be sent to the other. */
async function fastestOnOther(from: Side, to: Side, shared: string[]) {
  const { trials } = await client.analysis.trials.query({
    ...requestOf(from),
    outcome: 'ok',
    limit: fastestCount,
  });
  const configs = trials.map(({ config }) => ({
    family: to.family,
    config: Object.fromEntries(shared.map((name) => [name, config[name]!])),
  }));
  return [
    {
      kernel: { sweep: to.sweep.id },
      problems: [to.search.problem],
      selector: { model: to.search.model.id },
      configs,
    },
  ];
}

export function ScatterFigure({ a, b }: { a: Side; b: Side }) {
  const { data, error } = useQuery(api.compare.scatter.queryOptions({ a: requestOf(a), b: requestOf(b) }));
  const measure = useMeasure();
  const { mayChange } = useRights();
  const factsOf = ({ search: { flops, verified }, family, modelName, sweep }: Side): SideFacts => ({
    name: a.search.model.id === b.search.model.id ? `#${sweep.id} ${family}` : modelName,
    flops,
    verified,
  });
  const shared = data?.names ?? [];
  const hint =
    a.family === b.family || shared.length === 0
      ? 'A dot for each config that was timed on both. ρ is the correlation of their speeds.'
      : `Matched by ${shared.join(', ')}. Each side’s speed is the best over its other parameters.`;
  const isOnePlace = isSameWork(a, b) && a.search.model.id === b.search.model.id;
  return (
    <Figure
      title="The same configs on A and B"
      hint={hint}
      draw={drawScatter}
      data={data && (data.count > 0 ? { ...data, a: factsOf(a), b: factsOf(b) } : null)}
      error={error}
      empty={
        shared.length > 0
          ? 'No config has been timed on both yet.'
          : 'These kernels share no parameter. Choose others.'
      }
      height={440}
      summarise={describePairing}
    >
      {mayChange && shared.length > 0 && !isOnePlace && (
        <Group gap="xs">
          {!b.sweep.imported && (
            <Button
              variant="default"
              size="compact-xs"
              disabled={measure.isPending || a.search.bestMs === null}
              onClick={() => measure.mutate(() => fastestOnOther(a, b, shared))}
            >
              Measure A’s best {fastestCount} on B
            </Button>
          )}
          {!a.sweep.imported && (
            <Button
              variant="default"
              size="compact-xs"
              disabled={measure.isPending || b.search.bestMs === null}
              onClick={() => measure.mutate(() => fastestOnOther(b, a, shared))}
            >
              Measure B’s best {fastestCount} on A
            </Button>
          )}
        </Group>
      )}
    </Figure>
  );
}
