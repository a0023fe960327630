'use client';
import { useQuery } from '@tanstack/react-query';
import { api, polled } from '../api/client.ts';
import { NoSweeps } from '../sweeps/no-sweeps.tsx';
import { SweepTable } from '../sweeps/sweep-table.tsx';
import { Card, Link, Loaded, Page } from '../ui/layout.tsx';
import { DevicesCard } from './devices.tsx';
import classes from './home.module.css';
import { Spotlight } from './spotlight.tsx';

export function HomePage() {
  const open = useQuery(api.sweeps.summaries.queryOptions({ states: ['running', 'paused'] }, polled));
  const ended = useQuery(
    api.sweeps.summaries.queryOptions({ states: ['done', 'failed', 'cancelled'], limit: 8 }, polled),
  );
  const data = open.data && ended.data && { open: open.data, ended: ended.data };
  return (
    <Page title="Home">
      <Loaded query={{ data, error: open.error ?? ended.error }} height={520}>
        {(sweeps) => {
          const searching = [...sweeps.open, ...sweeps.ended].filter(({ chosen }) => !chosen);
          const featured = searching.find(({ state }) => state === 'running') ?? searching[0];
          return (
            <>
              <div className={classes.top}>
                {featured ? (
                  <Spotlight key={featured.id} id={featured.id} />
                ) : (
                  <Card title="Sweeps">
                    <NoSweeps>No search has run lately.</NoSweeps>
                  </Card>
                )}
                <DevicesCard />
              </div>
              {sweeps.open.length > 0 && <SweepTable title="Running" rows={sweeps.open} />}
              {sweeps.ended.length > 0 && (
                <SweepTable
                  title="Finished"
                  hint={sweeps.open.length === 0 && 'Nothing is running now.'}
                  rows={sweeps.ended}
                  actions={
                    <Link href="/sweeps/" className="small">
                      All sweeps
                    </Link>
                  }
                />
              )}
            </>
          );
        }}
      </Loaded>
    </Page>
  );
}
