// Next's router shows a new address a moment late, and writes each one that it shows back to the browser,
// even over a newer one. So until it has caught up, pages read and change the address that was last asked for.
import { usePathname, useSearchParams } from 'next/navigation';
import { createContext, type ReactNode, useLayoutEffect, useMemo, useSyncExternalStore } from 'react';

/** The addresses that the router may still show, oldest first. Empty when it has caught up. */
let trail: string[] = [];
const listeners = new Set<() => void>();

function setTrail(addresses: string[]): void {
  trail = addresses;
  for (const listener of listeners) listener();
}

function subscribe(listener: () => void) {
  const forget = () => setTrail([]);
  listeners.add(listener);
  addEventListener('popstate', forget);
  return () => {
    listeners.delete(listener);
    removeEventListener('popstate', forget);
  };
}

const readTrail = () => trail;
const textOf = ({ pathname, searchParams }: URL) => `${pathname}?${searchParams}`;

export const askedAddress = () => new URL(trail.at(-1) ?? location.href, location.href);

export function goTo(url: URL, how: 'step' | 'replace'): void {
  const from = textOf(askedAddress());
  // The entry that Back will return to may have been overwritten.
  if (from !== textOf(new URL(location.href))) history.replaceState(null, '', askedAddress());
  history[how === 'step' ? 'pushState' : 'replaceState'](null, '', url);
  setTrail([...trail, from, textOf(url)]);
}

export const QueryContext = createContext(new URLSearchParams());

export function AddressProvider({ children }: { children: ReactNode }) {
  const routed = `${usePathname()}?${useSearchParams()}`;
  const addresses = useSyncExternalStore(subscribe, readTrail, readTrail);
  // An address off the trail came from a link, which overrules what was asked for before it.
  const shown = addresses.includes(routed) ? addresses.at(-1)! : routed;
  useLayoutEffect(() => {
    if (shown === routed && addresses.length > 0 && addresses === trail) setTrail([]);
  });
  const query = useMemo(() => new URLSearchParams(shown.slice(shown.indexOf('?'))), [shown]);
  return <QueryContext value={query}>{children}</QueryContext>;
}
