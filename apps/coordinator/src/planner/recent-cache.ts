/** Keeps the entries that were used last. */
export function recentCache<Key, Entry>(capacity: number) {
  const entries = new Map<Key, Entry>();

  function set(key: Key, entry: Entry): Entry {
    entries.delete(key);
    entries.set(key, entry);
    if (entries.size > capacity) entries.delete(entries.keys().next().value!);
    return entry;
  }

  return {
    set,
    get: (key: Key) => (entries.has(key) ? set(key, entries.get(key)!) : undefined),
    remember: (key: Key, make: () => Entry) => set(key, entries.get(key) ?? make()),
    delete: (key: Key) => void entries.delete(key),
  };
}
