/** Results wait this long for company: on a CPU device, each report disturbs the next variant's timing. */
const lingerMs = 1000;
export const mostInOneSend = 32;

export interface Outbox<Item> {
  add(item: Item): void;
  /** Sends what is left. Fails if any send has failed. */
  flush(): Promise<void>;
}

/** Sends items in small groups, one group at a time and in order. After a failure it sends no more. */
export function createOutbox<Item>(
  send: (items: Item[]) => Promise<void>,
  onFailure: () => void,
): Outbox<Item> {
  const waiting: Item[] = [];
  let sending = Promise.resolve();
  let timer: NodeJS.Timeout | undefined;

  function flush(): Promise<void> {
    clearTimeout(timer);
    timer = undefined;
    const due = waiting.splice(0);
    sending = sending.then(async () => {
      while (due.length > 0) await send(due.splice(0, mostInOneSend));
    });
    return sending;
  }

  return {
    add(item) {
      waiting.push(item);
      timer ??= setTimeout(() => flush().catch(onFailure), lingerMs);
    },
    flush,
  };
}
