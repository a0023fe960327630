import { DriverError } from '../opencl/errors.ts';
import type { Command, Refusal } from '../protocol.ts';

/** The runner is alive, and says that the request failed. */
export class RunnerRefusal extends Error {
  override name = 'RunnerRefusal';
  /** True when the driver only turned a call down, and its context is as good as before. */
  readonly harmless: boolean;

  constructor(refusal: Refusal) {
    const cause = 'code' in refusal ? new DriverError(refusal.call, refusal.code) : refusal;
    super(cause.message);
    this.harmless = cause.harmless ?? false;
  }
}

export class RunnerDied extends Error {
  override name = 'RunnerDied';
}

/** The runner missed a deadline, and has been killed. */
export class RunnerTimeout extends Error {
  override name = 'RunnerTimeout';

  constructor(
    readonly command: Command,
    readonly limitMs: number,
  ) {
    super(`no answer to "${command}" within ${limitMs / 1000} s`);
  }
}

/** The way to a remote device has broken or stalled. That says nothing of what was running there. */
export class LinkLost extends Error {
  override name = 'LinkLost';
}
