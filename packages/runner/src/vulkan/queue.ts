import { callAsync, type Handle } from '../ffi.ts';
import { computeShader, kinds } from './bindings.ts';
import type { Context } from './context.ts';
import { failureOf, invoke, obtain } from './status.ts';

/** A submission costs far more than a dispatch, but a long one may trip a phone's watchdog. */
const dispatchesInSubmission = 8;
const mostInFlight = 8;
const forever = 2n ** 64n - 1n;
const computePipeline = 1;
const stages = { compute: 0x800, transfer: 0x1000, bottom: 0x2000, host: 0x4000 };
const accesses = {
  shader: 0x20 | 0x40,
  shaderWrite: 0x40,
  transfer: 0x800 | 0x1000,
  transferWrite: 0x1000,
  host: 0x2000 | 0x4000,
};
const [resettable, submittedOnce, timestampQuery, wideResults] = [2, 1, 2, 1];

export interface Dispatch {
  pipeline: Handle;
  layout: Handle;
  set: Handle;
  pushConstants: Buffer;
  groups: number[];
}

/** One run of a plan on the device. Its times are in nanoseconds, and null where the device gives none. */
export interface Span {
  isDone: boolean;
  startNs: bigint | null;
  endNs: bigint | null;
}

interface Submission {
  commands: Handle;
  fence: Handle;
  queries: Handle | null;
  dispatches: number;
  /** What each of its timestamps stands for. */
  marks: [Span, 'startNs' | 'endNs'][];
}

/** Runs dispatches one after the other, each with the writes of those before it. */
export class Queue {
  readonly #handle: Handle;
  readonly #pool: Handle;
  readonly #idle: Submission[] = [];
  readonly #inFlight: Submission[] = [];
  #recording: Submission | null = null;

  constructor(private readonly context: Context) {
    const { vk, device, physical } = context;
    this.#handle = obtain(vk, 'vkGetDeviceQueue', device, physical.queueFamily, 0);
    this.#pool = context.create('vkCreateCommandPool', {
      sType: kinds.commandPool,
      flags: resettable,
      family: physical.queueFamily,
    });
  }

  /** The next dispatch would block the thread until there is room. */
  get isFull(): boolean {
    return this.#inFlight.length >= mostInFlight;
  }

  get isBusy(): boolean {
    return this.#inFlight.length > 0;
  }

  /** Adds dispatch number `place` of a run of `count`. */
  add(dispatch: Dispatch, span: Span, place: number, count: number): void {
    const { vk } = this.context;
    const submission = this.#open();
    const { commands } = submission;
    const { pipeline, layout, set, pushConstants, groups } = dispatch;
    vk.vkCmdBindPipeline(commands, computePipeline, pipeline);
    vk.vkCmdBindDescriptorSets(commands, computePipeline, layout, 0, 1, [set], 0, null);
    if (pushConstants.length > 0)
      vk.vkCmdPushConstants(commands, layout, computeShader, 0, pushConstants.length, pushConstants);
    if (place === 0) this.#mark(submission, span, 'startNs');
    vk.vkCmdDispatch(commands, ...groups);
    const isLast = place === count - 1;
    if (isLast) this.#mark(submission, span, 'endNs');
    this.#barrier(commands);
    // A pause between two submissions should not fall within a run that one could hold.
    if (++submission.dispatches + (isLast ? count : 1) > dispatchesInSubmission) this.flush();
  }

  /** Copies between buffers after all that is in the queue, and waits for that. */
  copy(source: Handle, target: Handle, region: { from: number; to: number; size: number }): void {
    const { commands } = this.#open();
    this.context.vk.vkCmdCopyBuffer(commands, source, target, 1, region);
    this.#barrier(commands);
    this.drain();
  }

  flush(): void {
    const submission = this.#recording;
    if (!submission) return;
    const { vk } = this.context;
    const { commands, fence } = submission;
    this.#recording = null;
    this.#barrier(commands, stages.host, accesses.host);
    invoke(vk, 'vkEndCommandBuffer', commands);
    invoke(
      vk,
      'vkQueueSubmit',
      this.#handle,
      1,
      { sType: kinds.submit, count: 1, commands: [commands] },
      fence,
    );
    this.#inFlight.push(submission);
  }

  /** Takes note of what has ended, and does not wait. */
  poll(): void {
    while (this.isBusy && this.#waitForOldest(0n));
  }

  /** Blocks the thread until all has ended. */
  drain(): void {
    this.flush();
    while (this.isBusy) this.#waitForOldest(forever);
  }

  /** Waits until at most so many submissions are in flight. */
  async settle(inFlight = 0): Promise<void> {
    const { vk, device } = this.context;
    if (inFlight === 0) this.flush();
    while (this.#inFlight.length > inFlight) {
      const { fence } = this.#inFlight.at(-1 - inFlight)!;
      const code = await callAsync(vk.vkWaitForFences, device, 1, [fence], 1, forever);
      if (code < 0) throw failureOf('vkWaitForFences', code);
      this.poll();
    }
  }

  makeRoom(): Promise<void> {
    return this.settle(mostInFlight / 2);
  }

  release(): void {
    const { vk, device } = this.context;
    this.drain();
    for (const { fence, queries } of this.#idle.splice(0)) {
      vk.vkDestroyFence(device, fence, null);
      if (queries !== null) vk.vkDestroyQueryPool(device, queries, null);
    }
    vk.vkDestroyCommandPool(device, this.#pool, null);
  }

  #open(): Submission {
    if (this.#recording) return this.#recording;
    const { vk, device } = this.context;
    if (this.isFull) this.#waitForOldest(forever);
    const submission = { ...(this.#idle.pop() ?? this.#allocate()), dispatches: 0, marks: [] };
    const { commands, fence, queries } = submission;
    invoke(vk, 'vkResetFences', device, 1, [fence]);
    invoke(vk, 'vkBeginCommandBuffer', commands, { sType: kinds.begin, flags: submittedOnce });
    if (queries !== null) vk.vkCmdResetQueryPool(commands, queries, 0, 2 * dispatchesInSubmission);
    this.#recording = submission;
    return submission;
  }

  #allocate(): Pick<Submission, 'commands' | 'fence' | 'queries'> {
    const { vk, device, physical, limits, create } = this.context;
    const hasClock = physical.timestampBits > 0 && limits.nsPerTick > 0;
    const queries = { sType: kinds.queryPool, type: timestampQuery, count: 2 * dispatchesInSubmission };
    return {
      commands: obtain(vk, 'vkAllocateCommandBuffers', device, {
        sType: kinds.commandBuffers,
        pool: this.#pool,
        count: 1,
      }),
      fence: create('vkCreateFence', { sType: kinds.fence }),
      queries: hasClock ? create('vkCreateQueryPool', queries) : null,
    };
  }

  #mark({ commands, queries, marks }: Submission, span: Span, end: 'startNs' | 'endNs'): void {
    if (queries !== null) this.context.vk.vkCmdWriteTimestamp(commands, stages.bottom, queries, marks.length);
    marks.push([span, end]);
  }

  #barrier(
    commands: Handle,
    stage = stages.compute | stages.transfer,
    to = accesses.shader | accesses.transfer,
  ): void {
    const barrier = { sType: kinds.barrier, from: accesses.shaderWrite | accesses.transferWrite, to };
    this.context.vk.vkCmdPipelineBarrier(
      commands,
      stages.compute | stages.transfer,
      stage,
      0,
      1,
      barrier,
      0,
      null,
      0,
      null,
    );
  }

  /** Whether it has ended. */
  #waitForOldest(timeoutNs: bigint): boolean {
    const { vk, device } = this.context;
    const oldest = this.#inFlight[0]!;
    if (invoke(vk, 'vkWaitForFences', device, 1, [oldest.fence], 1, timeoutNs) !== 0) return false;
    const stamps = this.#readStamps(oldest);
    for (const [index, [span, end]] of oldest.marks.entries()) {
      span[end] = stamps?.[index] ?? null;
      span.isDone ||= end === 'endNs';
    }
    this.#idle.push(this.#inFlight.shift()!);
    return true;
  }

  #readStamps({ queries, marks }: Submission): bigint[] | null {
    const { vk, device, physical, limits } = this.context;
    if (queries === null || marks.length === 0) return null;
    const ticks = new BigUint64Array(marks.length);
    if (
      invoke(
        vk,
        'vkGetQueryPoolResults',
        device,
        queries,
        0,
        ticks.length,
        ticks.byteLength,
        ticks,
        8,
        wideResults,
      ) !== 0
    )
      return null;
    const scale = BigInt(Math.round(limits.nsPerTick * 2 ** 20));
    return [...ticks].map((tick) => (BigInt.asUintN(physical.timestampBits, tick) * scale) >> 20n);
  }
}

export const newSpan = (): Span => ({ isDone: false, startNs: null, endNs: null });

export const spanMs = ({ startNs, endNs }: Span): number | null =>
  startNs === null || endNs === null ? null : Number(endNs - startNs) / 1e6;
