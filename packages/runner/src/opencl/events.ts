import type { Handle } from '../ffi.ts';
import type { RunTimes } from '../protocol.ts';
import type { OpenCl } from './bindings.ts';
import { check, invoke, invokeAsync } from './status.ts';

// Mali's driver runs out of memory when launches pile up.
const mostInFlight = 32;
const executionStatus = 0x11d3;
const running = 1;
const stamps = { start: 0x1282, end: 0x1283 };

const word = Buffer.alloc(8);

/** Above 0 while it is under way, 0 when it is done, and an error code when the device gave up. */
export function eventStatus(cl: OpenCl, event: Handle): number {
  return cl.clGetEventInfo(event, executionStatus, 4, word, null) || word.readInt32LE();
}

/** In nanoseconds. Null where the driver gives none. */
export function eventStamp(cl: OpenCl, event: Handle, which: keyof typeof stamps): bigint | null {
  return cl.clGetEventProfilingInfo(event, stamps[which], 8, word, null) === 0
    ? word.readBigUInt64LE()
    : null;
}

/** The events of the launches in flight. It adds up their times as it releases them. */
export class EventWindow {
  readonly #events: Handle[] = [];
  #retired = 0;
  #stamped = true;
  #startNs = 0n;
  #endNs = 0n;
  #busyNs = 0n;

  constructor(
    private readonly cl: OpenCl,
    private readonly launchesPerRun: number,
  ) {}

  get full(): boolean {
    return this.#events.length >= mostInFlight;
  }

  get times(): RunTimes['events'] {
    return this.#stamped ? { busyMs: Number(this.#busyNs) / 1e6, endNs: String(this.#endNs) } : null;
  }

  add(event: Handle): void {
    this.#events.push(event);
  }

  anyRunning(): boolean {
    return this.#events.some((event) => eventStatus(this.cl, event) === running);
  }

  /** The newer half keeps the device busy meanwhile. */
  async retireOlderHalf(): Promise<void> {
    const half = mostInFlight / 2;
    await invokeAsync(this.cl, 'clWaitForEvents', 1, [this.#events[half - 1]]);
    for (let i = 0; i < half; i++) this.#retireOldest();
  }

  /** For when the queue has finished. */
  retireAll(): void {
    while (this.#events.length > 0) this.#retireOldest();
  }

  discard(): void {
    for (const event of this.#events.splice(0)) this.cl.clReleaseEvent(event);
  }

  #retireOldest(): void {
    const event = this.#events.shift()!;
    // A kernel that the device gave up on may show only here: clFinish need not report it.
    check('The kernel', Math.min(0, eventStatus(this.cl, event)));
    const place = this.#retired++ % this.launchesPerRun;
    if (place === 0) this.#startNs = this.#stamp(event, 'start');
    if (place === this.launchesPerRun - 1) {
      this.#endNs = this.#stamp(event, 'end');
      this.#busyNs += BigInt.asIntN(64, this.#endNs - this.#startNs);
    }
    invoke(this.cl, 'clReleaseEvent', event);
  }

  #stamp(event: Handle, which: keyof typeof stamps): bigint {
    const stamp = eventStamp(this.cl, event, which);
    this.#stamped &&= stamp !== null;
    return stamp ?? 0n;
  }
}
