import { Box } from '@mantine/core';
import { notifyManager } from '@tanstack/react-query';
import { useSyncExternalStore } from 'react';
import { explain, queryClient } from '../api/client.ts';
import { Notice } from '../ui/layout.tsx';

const cache = queryClient.getQueryCache();
const subscribe = (onChange: () => void) => cache.subscribe(notifyManager.batchCalls(onChange));

function failedRefresh(): Error | null {
  const stale = cache
    .findAll({ type: 'active' })
    .find(({ state }) => state.error && state.data !== undefined);
  return stale?.state.error ?? null;
}

/** When refreshes fail, the page keeps what it has, and this says so once for all its parts. */
export function StaleNotice() {
  const error = useSyncExternalStore(subscribe, failedRefresh);
  return (
    error && (
      <Box mb="md">
        <Notice tone="bad">This page may be out of date. {explain(error)}</Notice>
      </Box>
    )
  );
}
