'use client';
import { Button, ColorSchemeScript, MantineProvider } from '@mantine/core';
import { Notifications } from '@mantine/notifications';
import { QueryClientProvider, useQuery } from '@tanstack/react-query';
import { type ReactNode, Suspense } from 'react';
import { explain, queryClient } from '../api/client.ts';
import { sessionQuery } from '../api/session.ts';
import { AddressProvider } from '../ui/address.tsx';
import { Notice } from '../ui/layout.tsx';
import { LonePage } from './brand.tsx';
import { Header } from './header.tsx';
import classes from './shell.module.css';
import { SignInGate } from './sign-in.tsx';
import { StaleNotice } from './stale-notice.tsx';
import { cssVariablesResolver, theme } from './theme.ts';

/** Here, because a server component that imports Mantine would make all of it part of the build. */
export const SchemeScript = () => <ColorSchemeScript defaultColorScheme="auto" />;

export function Providers({ children }: { children: ReactNode }) {
  return (
    <MantineProvider theme={theme} cssVariablesResolver={cssVariablesResolver} defaultColorScheme="auto">
      <Notifications />
      <QueryClientProvider client={queryClient}>{children}</QueryClientProvider>
    </MantineProvider>
  );
}

/** The frame round every page that needs a session. */
export function Shell({ children }: { children: ReactNode }) {
  const { data: user, error, refetch } = useQuery(sessionQuery);
  if (user === null) return <SignInGate />;
  if (user) {
    return (
      <>
        <Header user={user} />
        <main id="main" tabIndex={-1} className={classes.main}>
          <StaleNotice />
          <Suspense>
            <AddressProvider>{children}</AddressProvider>
          </Suspense>
        </main>
      </>
    );
  }
  return (
    error && (
      <LonePage title="No connection">
        <Notice tone="bad">{explain(error)}</Notice>
        <Button onClick={() => refetch()}>Try again</Button>
      </LonePage>
    )
  );
}
