import { useContext } from 'react';
import { askedAddress, goTo, QueryContext } from './address.tsx';

export type UrlChange = Record<string, string | number | string[] | null>;

/** Null removes a key. A step is one that the Back button undoes. */
export function changeUrl(change: UrlChange, how: 'step' | 'replace' = 'step'): void {
  const url = askedAddress();
  for (const [key, value] of Object.entries(change)) {
    url.searchParams.delete(key);
    for (const item of [value ?? []].flat()) url.searchParams.append(key, String(item));
  }
  goTo(url, how);
}

/** What a page shows is decided by its URL, so that a link shows a colleague the same. */
export function useUrl() {
  const params = useContext(QueryContext);
  return {
    text: (key: string) => params.get(key),
    list: (key: string) => params.getAll(key),
    /** Null unless it is a whole number that could be an id. */
    id: (key: string) => (/^[1-9]\d{0,8}$/.test(params.get(key) ?? '') ? Number(params.get(key)) : null),
  };
}

export const sweepPath = (id: number, more: Record<string, string | number> = {}) =>
  `/sweep/?${new URLSearchParams(Object.entries({ id, ...more }).map(([key, value]) => [key, String(value)]))}`;

export const networkPath = (id: number) => `/network/?id=${id}`;
