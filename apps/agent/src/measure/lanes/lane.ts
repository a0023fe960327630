import { messageOf } from '@tunefarm/plan';
import { fingerprint } from '@tunefarm/plan/hash';
import { LinkLost, type RunnerCommand, RunnerProcess } from '@tunefarm/runner';
import { CannotOpenError, DeviceChangedError } from '../types.ts';
import { Session } from './session.ts';

export interface DeviceAddress {
  runner: RunnerCommand;
  library: string;
  deviceIndex: number;
  fingerprint: string;
}

const openingMs = 60_000;
const warmUpSource = Buffer.from('__kernel void warm_up(__global float *x) { x[get_global_id(0)] = 1; }');

/** A place for one runner process, which is started again whenever it is needed and gone. */
export class Lane {
  #child: RunnerProcess | null;
  #session: Session | null = null;
  #warming: Promise<unknown> = Promise.resolve();

  /** `child` is a runner that has not opened a device yet. */
  constructor(
    private readonly address: DeviceAddress,
    child: RunnerProcess | null = null,
  ) {
    this.#child = child;
  }

  /** The session that is open now, if any. */
  get current(): Session | null {
    return this.#session?.child.alive ? this.#session : null;
  }

  get alive(): boolean {
    return this.#child?.alive ?? false;
  }

  /** Settles when the lane is no longer busy with itself. */
  get warm(): Promise<unknown> {
    return this.#warming;
  }

  /** A process's first build loads the compiler, which takes most of a second. A failure here shows again later. */
  warmUp(): void {
    this.#warming = this.#open()
      .then((session) => session.ask('build', { id: session.newId(), options: [] }, warmUpSource))
      .catch(() => this.#child?.kill());
  }

  async session(signal: AbortSignal | undefined): Promise<Session> {
    await this.#warming;
    for (let triesLeft = 1; ; triesLeft--) {
      signal?.throwIfAborted();
      try {
        return this.current ?? (await this.#open());
      } catch (error) {
        await this.stop();
        if (error instanceof LinkLost || error instanceof DeviceChangedError) throw error;
        if (triesLeft > 0) continue;
        const cause = `${messageOf(error)}\n${this.#child?.takeOutput() ?? ''}`.trim();
        throw new CannotOpenError(`Cannot open the device: ${cause}`, { cause: error });
      }
    }
  }

  async stop(): Promise<void> {
    await this.#child?.kill();
  }

  async #open(): Promise<Session> {
    const { runner, library, deviceIndex } = this.address;
    const child = this.#child?.alive ? this.#child : new RunnerProcess(runner);
    this.#child = child;
    const { device } = await child.request('open', { library, deviceIndex }, { totalMs: openingMs });
    if (fingerprint(device) !== this.address.fingerprint) {
      throw new DeviceChangedError('The device or its driver has changed since it was enrolled.');
    }
    this.#session = new Session(child, device);
    return this.#session;
  }
}
