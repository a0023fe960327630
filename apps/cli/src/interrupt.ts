import { note } from './print/text.ts';

/** npm passes Ctrl-C on to a process that the terminal has told already, so a quick second one is an echo. */
const echoMs = 1000;

/** Aborts on Ctrl-C, SIGTERM or a closed terminal. A later Ctrl-C ends the process at once. */
export function onInterrupt(): AbortSignal {
  const controller = new AbortController();
  let first: number | undefined;
  for (const name of ['SIGINT', 'SIGTERM', 'SIGHUP'] as const) {
    // Under nohup there is no terminal, and a hang-up must stay ignored.
    if (name === 'SIGHUP' && !process.stdout.isTTY) continue;
    process.on(name, () => {
      first ??= Date.now();
      if (name === 'SIGINT' && Date.now() - first > echoMs) process.exit(130);
      controller.abort();
    });
  }
  return controller.signal;
}

/** A sweep cannot be cancelled before it exists, so Ctrl-C says what it waits for. */
export function whileCreating<T>(signal: AbortSignal, creating: Promise<T>): Promise<T> {
  const explain = () =>
    note('Waiting for the farm to finish building the spaces. Ctrl-C again quits at once.');
  signal.addEventListener('abort', explain);
  return creating.finally(() => signal.removeEventListener('abort', explain));
}
