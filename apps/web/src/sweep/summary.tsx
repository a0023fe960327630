import { Group, UnstyledButton } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Search, Sweep } from '../api/client.ts';
import { isOpen, ProgressBar, TrialProgress } from '../sweeps/progress.tsx';
import {
  counted,
  formatCount,
  formatFigure,
  formatMs,
  formatResult,
  formatValues,
  modelLabel,
} from '../text/format.ts';
import { Card, Notice } from '../ui/layout.tsx';
import { Clipped, ProblemLine, Result, Status, Tag, Unverified, Values } from '../ui/marks.tsx';
import { type Column, TableCard } from '../ui/table.tsx';
import { changeUrl } from '../ui/url-state.ts';
import { TrialLink } from './result-columns.tsx';
import { freshView } from './view.ts';

function Stat({ label, value, children }: { label: string; value: ReactNode; children?: ReactNode }) {
  return (
    <div>
      <dt>{label}</dt>
      <dd>
        <strong>{value}</strong>
        <div className="muted small">{children}</div>
      </dd>
    </div>
  );
}

function Stats({ search, forEnergy }: { search: Search; forEnergy: boolean }) {
  const { winner, flops, results, target, counts, reused, spaces, imported } = search;
  const bestMs = winner?.timeMs ?? search.bestMs;
  const sum = (key: 'valid' | 'cartesian') => spaces.reduce((total, space) => total + space[key], 0);
  const interval = winner && `95% interval ${formatMs(winner.lowMs)} to ${formatMs(winner.highMs)}`;
  const noSpeedUp = isOpen(search) ? 'known after the finals' : 'the default has no time';
  return (
    <dl className="stats">
      <Stat
        label={winner ? 'Winner, in the finals' : imported ? 'Fastest recorded' : 'Best so far'}
        value={bestMs === null ? '–' : formatResult(flops, bestMs)}
      >
        {interval ?? (flops && bestMs !== null ? formatMs(bestMs) : null)}
      </Stat>
      {winner?.energyMj && (
        <Stat label="Energy" value={`${formatFigure(winner.energyMj)} mJ`}>
          for one run
        </Stat>
      )}
      {!imported && (
        <Stat
          label={forEnergy ? 'Saving' : 'Speed-up'}
          value={winner?.speedUp ? `${formatFigure(winner.speedUp)}×` : '–'}
        >
          {winner?.speedUp ? 'over the default config' : noSpeedUp}
        </Stat>
      )}
      <Stat
        label="Trials"
        value={isOpen(search) ? `${formatCount(results)} of ${formatCount(target)}` : formatCount(results)}
      >
        {isOpen(search) && <ProgressBar searches={[search]} />}
        {formatCount(counts.ok ?? 0)} ok, {formatCount(Math.max(0, results - (counts.ok ?? 0)))} failed
        {reused > 0 && `, ${formatCount(reused)} reused`}
      </Stat>
      <Stat label={imported ? 'Recorded configs' : 'Valid configs'} value={formatCount(sum('valid'))}>
        of {formatCount(sum('cartesian'))} in all
      </Stat>
    </dl>
  );
}

export function SearchSummary({ search, forEnergy }: { search: Search; forEnergy: boolean }) {
  const { model, problem, state, message, waiting, winner, fastest, verified, imported } = search;
  return (
    <Card
      title={model.name}
      hint={
        <Group gap="0 10px">
          <span>{formatValues(problem)}</span>
          {model.driverVersion && !imported && <Clipped text={`driver ${model.driverVersion}`} />}
        </Group>
      }
      actions={
        <Group gap="xs" fz="xs">
          {message && state !== 'failed' && <span className="muted small">{message}</span>}
          {!verified && <Unverified />}
          {(state === 'closing' || state === 'finals') && <Status state={state} />}
        </Group>
      }
    >
      {waiting && <Notice tone="info">{waiting}</Notice>}
      {message && state === 'failed' && <Notice tone="bad">{message}</Notice>}

      {winner?.stale && (
        <Notice tone="warn">
          The {winner.stale} has changed since this winner was measured. Tune again before you rely on it.
        </Notice>
      )}
      <Stats search={search} forEnergy={forEnergy} />
      {fastest && (
        <Group gap="2px 10px" fz="xs">
          <TrialLink id={fastest.id}>Fastest config</TrialLink>
          {search.spaces.length > 1 && <Tag>{fastest.family}</Tag>}
          <Values values={fastest.config} />
        </Group>
      )}
      {winner && (
        <Group gap="2px 10px" fz="xs">
          <TrialLink id={winner.trialId}>Winning config</TrialLink>
          {search.spaces.length > 1 && <Tag>{winner.family}</Tag>}
          <Values values={winner.config} />
          {winner.ties.length > 0 && <Tag tone="info">tied with {counted(winner.ties.length, 'other')}</Tag>}
          {winner.clock === 'host' && <Tag tone="warn">by the host’s clock</Tag>}
        </Group>
      )}
      {winner?.roofline && (
        <Group gap="2px 10px" fz="xs">
          <strong>Roofline</strong>
          <span className={winner.roofline.bound ? undefined : 'muted'}>{winner.roofline.summary}</span>
        </Group>
      )}
    </Card>
  );
}

export function SearchTable({ sweep: { searches, settings }, current }: { sweep: Sweep; current: Search }) {
  const models = searches.map(({ model }) => model);
  const choose = ({ id, problem }: Search) =>
    changeUrl({
      ...(formatValues(problem) === formatValues(current.problem) ? { page: null } : freshView),
      search: id,
    });
  const bestOf = (row: Search) => row.winner?.timeMs ?? row.bestMs;
  // What all problems share would only hide what tells them apart.
  const differences = ({ problem }: Search) =>
    Object.fromEntries(
      Object.entries(problem).filter(([name, value]) =>
        settings.problems.some((other) => other[name] !== value),
      ),
    );
  const columns: Column<Search>[] = [
    {
      title: 'Device model',
      value: (row) => row.model.name,
      cell: (row) => (
        <UnstyledButton className="link" onClick={() => choose(row)}>
          <Clipped text={modelLabel(row.model, models)} />
          {settings.problems.length > 1 && <ProblemLine problem={differences(row)} />}
        </UnstyledButton>
      ),
    },
    {
      title: 'Family',
      only: current.spaces.length > 1 ? 'wide' : 'file',
      value: (row) => row.winner?.family ?? null,
    },
    { title: 'Problem', only: 'file', value: (row) => formatValues(row.problem) },
    {
      title: 'State',
      only: current.imported ? 'file' : 'wide',
      value: (row) => row.state,
      cell: (row) => <Status state={row.waiting ? 'waiting' : row.state} />,
    },
    {
      title: 'Trials',
      right: true,
      value: (row) => row.results,
      cell: (row) => <TrialProgress searches={[row]} />,
    },
    {
      title: 'Best',
      unit: 'ms',
      right: true,
      value: bestOf,
      cell: (row) => <Result ms={bestOf(row)} of={row} />,
    },
    {
      title: 'Speed-up',
      right: true,
      only: current.imported ? 'file' : 'wide',
      value: (row) => row.winner?.speedUp ?? null,
      cell: ({ winner }) => (winner?.speedUp ? `${formatFigure(winner.speedUp)}×` : '–'),
    },
    { title: 'Verified', only: 'file', value: (row) => row.verified },
  ];
  return (
    <TableCard
      title="Searches"
      hint="One for each problem and device model. Choose the one to look into."
      columns={columns}
      rows={searches}
      keyOf={(row) => row.id}
      isCurrent={(row) => row.id === current.id}
      maxHeight={220}
    />
  );
}
