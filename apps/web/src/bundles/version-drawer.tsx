import { Drawer, Group, NativeSelect, Stack } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { api, type Outputs } from '../api/client.ts';
import { formatBytes, formatValues } from '../text/format.ts';
import { SpeedChange } from '../ui/change.tsx';
import { Facts, Link, Loaded } from '../ui/layout.tsx';
import { Ago, Clipped, Tag, Unverified, Values } from '../ui/marks.tsx';
import { type Column, TableCard } from '../ui/table.tsx';
import { changeUrl, sweepPath, useUrl } from '../ui/url-state.ts';
import { formatWinner } from './coverage.tsx';
import { DownloadMenu } from './download.tsx';

export type Version = Outputs['bundles']['list'][number];
type Entry = Outputs['bundles']['get']['entries'][number];
type Difference = Outputs['bundles']['compare'][number];

function subjectColumns<Row>(entryOf: (row: Row) => Entry): Column<Row>[] {
  return [
    {
      title: 'Device model',
      value: (row) => entryOf(row).model.name,
      cell(row) {
        const { model, operation, problem } = entryOf(row);
        return (
          <div style={{ minWidth: '8rem' }}>
            <Clipped text={model.name} />
            <Clipped text={`driver ${model.device.driverVersion}`} muted />
            <Clipped text={`${operation} ${formatValues(problem)}`} muted />
          </div>
        );
      },
    },
    {
      title: 'Problem',
      only: 'file',
      value: (row) => `${entryOf(row).operation} ${formatValues(entryOf(row).problem)}`,
    },
    { title: 'Verified', only: 'file', value: (row) => entryOf(row).verified },
  ];
}

function resultColumn<Row>(title: string, entryOf: (row: Row) => Entry | null): Column<Row> {
  const cell = (entry: Entry | null) =>
    entry ? (
      <span title={formatValues(entry.config)}>
        {!entry.verified && <Unverified />} <span className="nowrap">{formatWinner(entry)}</span>
      </span>
    ) : (
      '–'
    );
  return {
    title,
    unit: 'ms',
    right: true,
    value: (row) => entryOf(row)?.timeMs ?? null,
    cell: (row) => cell(entryOf(row)),
  };
}

const entryColumns: Column<Entry>[] = [
  ...subjectColumns<Entry>((row) => row),
  {
    title: 'Config',
    only: 'wide',
    value: (row) => formatValues(row.config),
    cell: (row) => (
      <div style={{ maxWidth: '18rem' }}>
        <Values values={row.config} />
      </div>
    ),
  },
  resultColumn('Result', (row) => row),
];

function Winners({ name, version }: Version) {
  const query = useQuery(api.bundles.get.queryOptions({ name, version }));
  return (
    <Loaded query={query}>
      {({ entries }) => (
        <TableCard
          title="Winners"
          columns={entryColumns}
          rows={entries}
          keyOf={(row) => entries.indexOf(row)}
        />
      )}
    </Loaded>
  );
}

function Changes({ name, from, to }: { name: string; from: number; to: number }) {
  const query = useQuery(api.bundles.compare.queryOptions({ name, from, to }));
  const columns: Column<Difference>[] = [
    ...subjectColumns<Difference>(({ before, after }) => (after ?? before)!),
    resultColumn(`Version ${from}`, (row) => row.before),
    resultColumn(`Version ${to}`, (row) => row.after),
    {
      title: 'Change',
      value: (row) => row.change,
      cell: ({ change, before, after }) => (
        <Group gap={4}>
          <Tag tone={change === 'same' ? 'quiet' : change === 'removed' ? 'warn' : 'info'}>{change}</Tag>
          {before && after && change !== 'same' && (
            <SpeedChange beforeMs={before.timeMs} afterMs={after.timeMs} />
          )}
        </Group>
      ),
    },
  ];
  return (
    <Loaded query={query}>
      {(rows) => (
        <TableCard
          title={`Changes from version ${from} to ${to}`}
          columns={columns}
          rows={rows}
          keyOf={(row) => rows.indexOf(row)}
        />
      )}
    </Loaded>
  );
}

function VersionDetails({ shown, others }: { shown: Version; others: number[] }) {
  const { name, version, createdAt, createdBy, sweepIds, bytes, checksum } = shown;
  const wanted = useUrl().id('against');
  const against = others.find((other) => other === wanted);
  const sweeps = sweepIds.map((id) => (
    <Link key={id} href={sweepPath(id)}>
      #{id}{' '}
    </Link>
  ));
  return (
    <Stack gap="md">
      <Facts
        rows={[
          [
            'Published',
            <span key="when">
              <Ago time={createdAt} />, by {createdBy}
            </span>,
          ],
          ['From sweeps', sweeps],
          ['Size', `${formatBytes(bytes)} as JSON`],
          ['Checksum', <Clipped key="checksum" text={checksum} />],
        ]}
      />
      <div className="controls">
        <DownloadMenu path={`bundles/${name}@${version}`} variant="filled">
          Download
        </DownloadMenu>
        {others.length > 0 && (
          <NativeSelect
            aria-label="Compare with"
            value={against ?? ''}
            data={[
              { value: '', label: 'Compare with…' },
              ...others.map((other) => ({ value: String(other), label: `Compare with version ${other}` })),
            ]}
            onChange={({ target }) => changeUrl({ against: target.value || null }, 'replace')}
          />
        )}
      </div>
      {against ? (
        <Changes name={name} from={Math.min(against, version)} to={Math.max(against, version)} />
      ) : (
        <Winners {...shown} />
      )}
    </Stack>
  );
}

/** Open while the URL names a version. */
export function VersionDrawer({ versions }: { versions: Version[] }) {
  const url = useUrl();
  const line = versions.filter(({ name }) => name === url.text('bundle'));
  const shown = line.find(({ version }) => version === url.id('version'));
  return (
    <Drawer
      opened={shown !== undefined}
      onClose={() => changeUrl({ bundle: null, version: null, against: null })}
      title={shown ? `${shown.name}@${shown.version}` : 'Bundle'}
    >
      {shown && (
        <VersionDetails
          shown={shown}
          others={line.filter((other) => other !== shown).map(({ version }) => version)}
        />
      )}
    </Drawer>
  );
}
