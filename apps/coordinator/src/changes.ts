import { EventEmitter } from 'node:events';

/** Wakes long polls early. Other coordinators' changes are not seen, so every wait has a time limit. */
export interface Changes {
  /** Devices of this model, or of any, may find a lease now. */
  announceWork(modelId?: string): void;
  announceSweep(id: number): void;
  /** Runs `look`; if it finds nothing, waits for a change since the look began, or for `ms`. */
  lookOrWait<T>(
    subject: { modelId: string } | { sweepId: number },
    ms: number,
    look: () => Promise<T | null>,
  ): Promise<T | null>;
  close(): void;
}

export function createChanges(): Changes {
  const emitter = new EventEmitter().setMaxListeners(0);
  return {
    announceWork: (modelId) => void emitter.emit(modelId === undefined ? 'work' : `work ${modelId}`),
    announceSweep: (id) => void emitter.emit(`sweep ${id}`),
    async lookOrWait(subject, ms, look) {
      const topics = [
        'close',
        ...('modelId' in subject ? ['work', `work ${subject.modelId}`] : [`sweep ${subject.sweepId}`]),
      ];
      let wake = () => {};
      const woken = new Promise<void>((resolve) => {
        wake = resolve;
      });
      const timer = setTimeout(wake, ms);
      for (const topic of topics) emitter.on(topic, wake);
      try {
        const found = await look();
        if (found === null) await woken;
        return found;
      } finally {
        clearTimeout(timer);
        for (const topic of topics) emitter.off(topic, wake);
      }
    },
    close: () => void emitter.emit('close'),
  };
}
