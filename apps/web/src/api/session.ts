import { useQuery } from '@tanstack/react-query';
import { type Outputs, queryClient, request, sessionKey } from './client.ts';

type User = Outputs['tokens']['me'];

export const sessionQuery = {
  queryKey: sessionKey,
  queryFn: async (): Promise<User | null> => (await (await request('/auth/sign-in')).json()).user,
  staleTime: Number.POSITIVE_INFINITY,
};

export function useRights() {
  const role = useQuery(sessionQuery).data?.role;
  return { isAdmin: role === 'admin', mayChange: role === 'admin' || role === 'member' };
}

/** Takes a token, or a whole sign-in link. */
export async function signIn(secret: string): Promise<void> {
  await request('/auth/sign-in', {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ token: secret.split('#').at(-1) }),
  });
  queryClient.setQueryData(sessionKey, await sessionQuery.queryFn());
}

export async function signOut(): Promise<void> {
  await fetch('/auth/sign-out', { method: 'POST' });
  location.assign('/sign-in/');
}

const wantedKey = 'tunefarm-wanted-page';
const wantedMs = 15 * 60_000;

/** A sign-in link opens in a tab of its own, so the page that was asked for is kept where that tab finds it. */
export function rememberWantedPage(): void {
  localStorage.setItem(wantedKey, `${Date.now()} ${location.href}`);
}

export function takeWantedPage(): string {
  const [time, address] = localStorage.getItem(wantedKey)?.split(' ') ?? [];
  localStorage.removeItem(wantedKey);
  return address && Date.now() - Number(time) < wantedMs ? address : '/';
}
