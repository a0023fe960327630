import type { Farm } from './farm.ts';

export function createInTurn(): { inTurn: Farm['inTurn']; drained(): Promise<unknown> } {
  const lastTasks = new Map<string, Promise<void>>();
  return {
    inTurn(key, task) {
      const result = (lastTasks.get(key) ?? Promise.resolve()).then(task);
      const forget = () => {
        if (lastTasks.get(key) === settled) lastTasks.delete(key);
      };
      const settled = result.then(forget, forget);
      lastTasks.set(key, settled);
      return result;
    },
    drained: () => Promise.all(lastTasks.values()),
  };
}
