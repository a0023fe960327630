import { notifications } from '@mantine/notifications';
import { MutationCache, QueryCache, QueryClient } from '@tanstack/react-query';
import { createTRPCClient, httpLink, isTRPCClientError } from '@trpc/client';
import type { inferRouterInputs, inferRouterOutputs } from '@trpc/server';
import { createTRPCOptionsProxy } from '@trpc/tanstack-react-query';
import type { AppRouter } from '@tunefarm/coordinator';

export type Inputs = inferRouterInputs<AppRouter>;
export type Outputs = inferRouterOutputs<AppRouter>;
export type Sweep = Outputs['sweeps']['get'];
export type Search = Sweep['searches'][number];
export type SweepSummary = Outputs['sweeps']['summaries'][number];
export type Device = Outputs['devices']['list'][number];

export const sessionKey = ['session'];

/** The coordinator's code for an error. Undefined when it gave no answer. */
const codeOf = (error: unknown) => (isTRPCClientError<AppRouter>(error) ? error.data?.code : undefined);

export function explain(error: { message: string }): string {
  const unanswered = isTRPCClientError(error) ? codeOf(error) === undefined : error instanceof TypeError;
  return unanswered ? 'The coordinator does not answer. Is the farm still running?' : error.message;
}

function noteSignOut(error: unknown): void {
  if (codeOf(error) === 'UNAUTHORIZED') queryClient.setQueryData(sessionKey, null);
}

export const queryClient = new QueryClient({
  queryCache: new QueryCache({ onError: noteSignOut }),
  mutationCache: new MutationCache({
    onError(error, _input, _context, mutation) {
      noteSignOut(error);
      // A form shows its own error, beside what caused it.
      if (!mutation.meta?.inForm)
        notifications.show({ color: 'red', message: explain(error), autoClose: 10_000 });
    },
  }),
  defaultOptions: {
    // A lab's farm is within reach even when the browser finds no internet.
    queries: {
      networkMode: 'always',
      refetchOnWindowFocus: false,
      staleTime: 1000,
      retry: (failures, error) => failures < 2 && codeOf(error) === undefined,
    },
    mutations: { networkMode: 'always' },
  },
});

export const client = createTRPCClient<AppRouter>({
  links: [httpLink({ url: '/trpc', methodOverride: 'POST' })],
});
export const api = createTRPCOptionsProxy<AppRouter>({ client, queryClient });

/** For lists that stay current while their tab is visible. */
export const polled = { refetchInterval: 3000, refetchOnWindowFocus: true };

/** A route outside tRPC. A refusal is thrown with the coordinator's own words. */
export async function request(path: string, init?: RequestInit): Promise<Response> {
  const response = await fetch(path, init);
  if (response.ok) return response;
  const body: { message?: string } = await response.json().catch(() => ({}));
  throw new Error(body.message ?? `The coordinator answered with status ${response.status}.`);
}
