import type { Connection } from '@tunefarm/agent';
import { formatCount, formatFigure, formatMs, print, printTable } from './text.ts';

export const readNetwork = (farm: Connection, id: number) =>
  farm.call((api) => api.networks.get.query({ id }));
type NetworkView = Awaited<ReturnType<typeof readNetwork>>;
type LayerView = NetworkView['tables'][number]['layers'][number];

export const networkPath = (id: number) => `/network/?id=${id}`;

function rowOf({
  name,
  count,
  operation,
  shape,
  sameAs,
  search,
  trials,
  family,
  timeMs,
  gflops,
  share,
}: LayerView) {
  const figures =
    timeMs === null
      ? ['', '', '']
      : [formatMs(timeMs), gflops === null ? '' : formatFigure(gflops), `${(100 * share!).toFixed(1)}%`];
  const state = search?.state === 'done' ? '' : `(${search?.state ?? 'deleted'})`;
  return [
    count > 1 ? `${name} ×${count}` : name,
    shape,
    `${family ?? operation} ${state}`.trim(),
    ...figures,
    sameAs === null ? formatCount(trials) : `as ${sameAs}`,
  ];
}

const shownNames = 3;

export function describeSkipped({ skipped }: Pick<NetworkView, 'skipped'>): string[] {
  const groups = new Map<string, string[]>();
  for (const { name, kind, reason } of skipped)
    groups.set(`${kind}\n${reason}`, [...(groups.get(`${kind}\n${reason}`) ?? []), name]);
  return [...groups].map(([key, names]) => {
    const [kind, reason] = key.split('\n');
    const more = names.length > shownNames ? ` and ${names.length - shownNames} more` : '';
    return `Not tuned: ${kind} (${names.slice(0, shownNames).join(', ')}${more}): ${reason}`;
  });
}

export function printNetwork(network: NetworkView): void {
  for (const { model, layers, totalMs } of network.tables) {
    print(`${network.name} on ${model.name}`);
    const total =
      totalMs === null
        ? []
        : [
            [
              'All layers',
              '',
              '',
              formatMs(totalMs),
              '',
              '',
              formatCount(layers.reduce((sum, { trials }) => sum + trials, 0)),
            ],
          ];
    const figures = ['TIME', 'GFLOPS', 'SHARE', 'TRIALS'];
    printTable(['LAYER', 'SHAPE', 'WINNER', ...figures], [...layers.map(rowOf), ...total], figures);
    for (const { name, search, sameAs } of layers)
      if (search?.state === 'failed' && sameAs === null) print(`No winner for ${name}: ${search.message}`);
    print('');
  }
  for (const { name, note } of network.tables[0]?.layers ?? []) if (note) print(`${name}: ${note}`);
  for (const line of describeSkipped(network)) print(line);
}
