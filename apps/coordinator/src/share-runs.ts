/** From this many calls in a second, runs are spaced out, so that each serves many. */
const busyCalls = 100;

interface Waiting<Input, Output> {
  input: Input;
  resolve(output: Output): void;
  reject(error: unknown): void;
}

/**
 * Serves calls that come at about the same time with one run, as a query costs much the same for one agent
 * as for a hundred. On a quiet farm a call runs at once, and on a busy one runs start `busySpacingMs` apart.
 * No call gets an answer from a run that began before it.
 */
export function shareRuns<Input, Output>(
  run: (inputs: Input[]) => Promise<Output[]>,
  busySpacingMs = 20,
): (input: Input) => Promise<Output> {
  let waiting: Waiting<Input, Output>[] = [];
  let isDraining = false;
  /** The calls of about the last second. */
  const recent = { calls: 0, at: 0 };

  async function serve(calls: Waiting<Input, Output>[]): Promise<void> {
    try {
      const outputs = await run(calls.map(({ input }) => input));
      for (const [index, call] of calls.entries()) call.resolve(outputs[index]!);
    } catch (error) {
      // One bad input must not fail the others, nor hold up those that come next.
      if (calls.length > 1) for (const call of calls) void serve([call]);
      else calls[0]!.reject(error);
    }
  }

  async function drain(): Promise<void> {
    while (waiting.length > 0) {
      const calls = waiting;
      waiting = [];
      const now = performance.now();
      recent.calls = recent.calls * Math.exp((recent.at - now) / 1000) + calls.length;
      recent.at = now;
      const pause = recent.calls > busyCalls && new Promise((resolve) => setTimeout(resolve, busySpacingMs));
      await serve(calls);
      await pause;
    }
    isDraining = false;
  }

  return (input) =>
    new Promise((resolve, reject) => {
      waiting.push({ input, resolve, reject });
      if (!isDraining) setImmediate(drain);
      isDraining = true;
    });
}
