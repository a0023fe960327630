'use client';
import { NativeSelect } from '@mantine/core';
import { useDidUpdate } from '@mantine/hooks';
import { useQuery } from '@tanstack/react-query';
import { useEffect } from 'react';
import { api, polled, queryClient, type SweepSummary } from '../api/client.ts';
import { NoSweeps } from '../sweeps/no-sweeps.tsx';
import { Card, Loaded, Page } from '../ui/layout.tsx';
import { changeUrl, useUrl } from '../ui/url-state.ts';
import { ApiPairs } from './api-pairs.tsx';
import { DriverUpdates } from './driver-updates.tsx';
import { WinnerMatrix } from './matrix.tsx';
import { ScatterFigure } from './scatter.tsx';
import { findSide, partnerOf, sidesOf } from './sides.ts';

function Comparison({ sweeps }: { sweeps: SweepSummary[] }) {
  const url = useUrl();
  const sides = sidesOf(sweeps);
  const searched = sides.filter(({ sweep }) => !sweep.chosen);
  const a = findSide(sides, url.text('a')) ?? searched[0];
  const b = findSide(sides, url.text('b')) ?? (a && partnerOf(sides, a));
  // What was chosen for the user goes into the URL too, so that a new sweep does not change the page.
  const needsNoting = a && b && (url.text('a') === null || url.text('b') === null);
  useEffect(() => {
    if (needsNoting) changeUrl({ a: a.key, b: b.key }, 'replace');
  });

  const options = [...new Set([...searched, a, b])].flatMap((side) =>
    side ? { value: side.key, label: side.label } : [],
  );
  return (
    <>
      {a && b ? (
        <>
          <div className="columns" style={{ rowGap: 6 }}>
            <NativeSelect
              label="A"
              data={options}
              value={a.key}
              onChange={({ target }) => changeUrl({ a: target.value })}
            />
            <NativeSelect
              label="B"
              data={options}
              value={b.key}
              onChange={({ target }) => changeUrl({ b: target.value })}
            />
          </div>
          <ScatterFigure a={a} b={b} />
        </>
      ) : (
        <Card title="The same configs on two sides">
          <NoSweeps>
            A comparison needs two searches: one kernel on two device models, or two kernels.
          </NoSweeps>
        </Card>
      )}
      {a && <ApiPairs side={a} />}
      {a && <WinnerMatrix side={a} />}
    </>
  );
}

export function ComparePage() {
  const query = useQuery(
    api.sweeps.summaries.queryOptions({ limit: 500 }, { ...polled, refetchInterval: 5000 }),
  );
  // The comparisons are dear, so they are made again only when a search has changed its state.
  const revision = query.data?.flatMap(({ searches }) => searches.map(({ state }) => state)).join();
  useDidUpdate(() => void queryClient.invalidateQueries(api.compare.pathFilter()), [revision]);
  return (
    <Page
      title="Compare"
      hint="The winner on one device model, kernel or driver is seldom the winner on another."
    >
      <Loaded query={query} height={520}>
        {(sweeps) => (
          <>
            <Comparison sweeps={sweeps} />
            <DriverUpdates />
          </>
        )}
      </Loaded>
    </Page>
  );
}
