'use client';
import { Group } from '@mantine/core';
import { useMutation, useQuery } from '@tanstack/react-query';
import { api, type Outputs, queryClient } from '../api/client.ts';
import { sessionQuery, useRights } from '../api/session.ts';
import { ConfirmButton } from '../ui/confirm.tsx';
import { Empty, Loaded, Page } from '../ui/layout.tsx';
import { Ago, Clipped, Tag } from '../ui/marks.tsx';
import { type Column, TableCard } from '../ui/table.tsx';
import { CreateToken } from './create.tsx';

type Token = Outputs['tokens']['list'][number];

const kinds = { api: 'token', 'sign-in': 'unused sign-in link', session: 'browser session', local: 'local' };

function TokenList() {
  const query = useQuery(api.tokens.list.queryOptions());
  const ownId = useQuery(sessionQuery).data?.id;
  const revoke = useMutation(
    api.tokens.revoke.mutationOptions({
      onSettled: () => queryClient.invalidateQueries(api.tokens.list.pathFilter()),
    }),
  );
  const columns: Column<Token>[] = [
    {
      title: 'Name',
      value: (row) => row.name,
      cell: ({ id, name }) => (
        <Group gap={6} wrap="nowrap">
          <Clipped text={name} />
          {id === ownId && <Tag tone="info">you</Tag>}
        </Group>
      ),
    },
    { title: 'Role', value: (row) => row.role },
    { title: 'Kind', only: 'wide', value: (row) => kinds[row.kind] },
    {
      title: 'Created',
      only: 'wide',
      value: (row) => row.createdAt,
      cell: (row) => <Ago time={row.createdAt} />,
    },
    {
      title: 'Last used',
      value: (row) => row.lastUsedAt,
      cell: ({ lastUsedAt }) => (lastUsedAt ? <Ago time={lastUsedAt} /> : 'never'),
    },
    {
      title: 'Expires',
      only: 'wide',
      value: (row) => row.expiresAt,
      cell: ({ expiresAt }) =>
        expiresAt ? new Date(expiresAt).toLocaleDateString('en-US', { dateStyle: 'medium' }) : 'never',
    },
    {
      title: 'Actions',
      right: true,
      cell: ({ id, name }) => (
        <ConfirmButton label="Revoke" deed="Revoke the token" compact onConfirm={() => revoke.mutate({ id })}>
          {id === ownId
            ? 'This browser uses it, so you will be signed out.'
            : `Whatever uses “${name}” is refused from now on.`}
        </ConfirmButton>
      ),
    },
  ];
  return (
    <Loaded query={query}>
      {(rows) => (
        <TableCard
          title="Active tokens"
          columns={columns}
          rows={rows}
          keyOf={(row) => row.id}
          empty={<Empty>There is none. Create one above.</Empty>}
        />
      )}
    </Loaded>
  );
}

export function TokensPage() {
  return (
    <Page title="Tokens">
      {useRights().isAdmin ? (
        <>
          <CreateToken />
          <TokenList />
        </>
      ) : (
        <div className="card">
          <Empty>Only an admin can see and create tokens. Ask one if you need a token.</Empty>
        </div>
      )}
    </Page>
  );
}
