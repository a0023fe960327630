import { EventEmitter } from 'node:events';

/** `work`: some device may find a lease now. A number: that sweep has moved on. */
type Topic = 'work' | number;

/** Wakes long polls early. Other coordinators' changes are not seen, so every wait has a time limit. */
export interface Changes {
  announce(topic: Topic): void;
  /** Runs `look`; if it finds nothing, waits for a change since the look began, or for `ms`. */
  lookOrWait<T>(topic: Topic, ms: number, look: () => Promise<T | null>): Promise<T | null>;
  close(): void;
}

export function createChanges(): Changes {
  const emitter = new EventEmitter().setMaxListeners(0);
  return {
    announce: (topic) => void emitter.emit(String(topic)),
    async lookOrWait(topic, ms, look) {
      let wake = () => {};
      const woken = new Promise<void>((resolve) => {
        wake = resolve;
      });
      const timer = setTimeout(wake, ms);
      emitter.on(String(topic), wake).on('close', wake);
      try {
        const found = await look();
        if (found === null) await woken;
        return found;
      } finally {
        clearTimeout(timer);
        emitter.off(String(topic), wake).off('close', wake);
      }
    },
    close: () => void emitter.emit('close'),
  };
}
