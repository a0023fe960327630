'use client';
import { Button, Group, NativeSelect } from '@mantine/core';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { api, polled } from '../api/client.ts';
import { NetworkTable } from '../network/network-table.tsx';
import { Loaded, Page } from '../ui/layout.tsx';
import { changeUrl, useUrl } from '../ui/url-state.ts';
import { NoSweeps } from './no-sweeps.tsx';
import { SweepTable } from './sweep-table.tsx';

const states = ['running', 'paused', 'done', 'failed', 'cancelled'] as const;
const pageSize = 30;

export function SweepsPage() {
  const url = useUrl();
  const state = states.find((each) => each === url.text('state'));
  const before = url.id('before') ?? undefined;
  const request = { states: state && [state], before, limit: pageSize + 1 };
  const query = useQuery(
    api.sweeps.summaries.queryOptions(request, { ...polled, placeholderData: keepPreviousData }),
  );
  const filter = (
    <NativeSelect
      aria-label="State"
      value={state ?? ''}
      data={[{ value: '', label: 'All states' }, ...states]}
      onChange={({ target }) => changeUrl({ state: target.value || null, before: null })}
    />
  );
  return (
    <Page title="Sweeps">
      <NetworkTable />
      <Loaded query={query} height={300}>
        {(sweeps) => (
          <SweepTable
            title={state ? `Sweeps: ${state}` : 'All sweeps'}
            hint="The newest comes first."
            actions={filter}
            rows={sweeps.slice(0, pageSize)}
            empty={
              <NoSweeps>{state || before ? 'There is no such sweep.' : 'There is no sweep yet.'}</NoSweeps>
            }
          >
            {(before || sweeps.length > pageSize) && (
              <Group justify="flex-end" gap="xs">
                <Button variant="default" disabled={!before} onClick={() => changeUrl({ before: null })}>
                  Newest
                </Button>
                <Button
                  variant="default"
                  disabled={sweeps.length <= pageSize}
                  onClick={() => changeUrl({ before: sweeps[pageSize - 1]!.id })}
                >
                  Older
                </Button>
              </Group>
            )}
          </SweepTable>
        )}
      </Loaded>
    </Page>
  );
}
