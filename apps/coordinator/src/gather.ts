/** While requests crowd in, a run waits this long after the last began, so that it serves many. */
const crowdedMs = 20;
const crowd = 3;

interface Waiting<Input, Output> {
  input: Input;
  resolve(output: Output): void;
  reject(error: unknown): void;
}

/**
 * Serves calls that come at about the same time with one run, as a query costs much the same for one agent
 * as for a hundred. A lone call runs at once. No call gets an answer from a run that began before it.
 */
export function gather<Input, Output>(
  run: (inputs: Input[]) => Promise<Output[]>,
): (input: Input) => Promise<Output> {
  let waiting: Waiting<Input, Output>[] = [];
  let isBusy = false;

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
      const pause = calls.length >= crowd && new Promise((resolve) => setTimeout(resolve, crowdedMs));
      await serve(calls);
      await pause;
    }
    isBusy = false;
  }

  return (input) =>
    new Promise((resolve, reject) => {
      waiting.push({ input, resolve, reject });
      if (!isBusy) setImmediate(drain);
      isBusy = true;
    });
}
