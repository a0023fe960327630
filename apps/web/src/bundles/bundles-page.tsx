'use client';
import { Group, UnstyledButton } from '@mantine/core';
import { useQuery } from '@tanstack/react-query';
import { api } from '../api/client.ts';
import { counted } from '../text/format.ts';
import { Empty, Loaded, Page } from '../ui/layout.tsx';
import { Ago, Clipped, Unverified } from '../ui/marks.tsx';
import { type Column, TableCard } from '../ui/table.tsx';
import { changeUrl } from '../ui/url-state.ts';
import { Compose } from './compose.tsx';
import { DownloadMenu } from './download.tsx';
import { type Version, VersionDrawer } from './version-drawer.tsx';

const referenceOf = ({ name, version }: Version) => `${name}@${version}`;

const columns: Column<Version>[] = [
  {
    title: 'Bundle',
    value: referenceOf,
    cell: (row) => (
      <Group gap="0 6px">
        <UnstyledButton
          className="link"
          onClick={() => changeUrl({ bundle: row.name, version: row.version })}
        >
          {referenceOf(row)}
        </UnstyledButton>
        {!row.verified && <Unverified />}
      </Group>
    ),
  },
  {
    title: 'Operations',
    only: 'wide',
    value: (row) => row.operations.join(', '),
    cell: (row) => <Clipped text={row.operations.join(', ')} />,
  },
  {
    title: 'Covers',
    only: 'wide',
    value: (row) => `${counted(row.problems, 'problem')} on ${counted(row.models.length, 'device model')}`,
  },
  { title: 'Verified', only: 'file', value: (row) => row.verified },
  { title: 'Published', value: (row) => row.createdAt, cell: (row) => <Ago time={row.createdAt} /> },
  {
    title: 'Files',
    right: true,
    cell: (row) => (
      <DownloadMenu path={`bundles/${referenceOf(row)}`} size="compact-xs">
        Download
      </DownloadMenu>
    ),
  },
];

export function BundlesPage() {
  const query = useQuery(api.bundles.list.queryOptions());
  return (
    <Page
      title="Bundles"
      hint="What an app imports: the winners and their plans, in versions that never change."
    >
      <Loaded query={query}>
        {(versions) => (
          <>
            <TableCard
              title="Published"
              hint={
                versions.length > 0 && 'Open a version to see its winners, or to compare it with another.'
              }
              columns={columns}
              rows={versions}
              keyOf={referenceOf}
              maxHeight={320}
              empty={<Empty>Nothing is published yet. Choose sweeps below to make the first bundle.</Empty>}
            />
            <VersionDrawer versions={versions} />
          </>
        )}
      </Loaded>
      <Compose />
    </Page>
  );
}
