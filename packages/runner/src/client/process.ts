import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Api } from '@tunefarm/plan';
import { encodeFrame, type Frame, frameReader } from '../frames.ts';
import type { Command, ReplyOf, RequestOf, RunnerMessage } from '../protocol.ts';
import { LinkLost, RunnerDied, RunnerRefusal, RunnerTimeout } from './errors.ts';

/** How to start a runner. */
export interface RunnerCommand {
  command: string;
  args: string[];
  /** OpenCL when absent. Only the Node runner has Vulkan. */
  api?: Api;
  /** Added to this process's own. */
  env?: Record<string, string>;
  /** The command is adb or ssh, and the C runner is at its far end. */
  remote?: boolean;
}

export interface Deadline {
  totalMs: number;
  /** For the part of a watched run in which kernels execute. */
  runningMs?: number;
}

interface Pending {
  command: Command;
  deadline: Deadline;
  resolve(answer: { reply: unknown; payload: Buffer }): void;
  reject(error: Error): void;
}

const keptOutputCharacters = 2000;
const lastWordsMs = 200;
/** A process that is stuck inside a kernel driver cannot even be killed, and a dead link never closes. */
const dyingMs = 5000;

/** The agent's end of one runner process. */
export class RunnerProcess {
  readonly #child: ChildProcessWithoutNullStreams;
  readonly #remote: boolean;
  readonly #exited: Promise<void>;
  #gone: Promise<void> = Promise.resolve();
  /** What has arrived since the runner was given up. */
  readonly #lastWords = { ended: false, answer: false };
  #pending: Pending | null = null;
  #death: Error | null = null;
  #output = '';

  constructor({ command, args, api, env, remote = false }: RunnerCommand) {
    const child = spawn(command, api === 'vulkan' ? [...args, '--vulkan'] : args, {
      // Kernels run in this process, and have no use for the agent's token.
      env: { ...process.env, TUNEFARM_TOKEN: undefined, ...env },
      windowsHide: true,
      // Ctrl-C must not cut the link before the runner has been ended through it.
      detached: remote,
    });
    this.#remote = remote;
    this.#child = child;
    const keep = (bytes: Buffer) => {
      const text = bytes.subarray(-keptOutputCharacters).toString().replaceAll('\0', '');
      this.#output = (this.#output + text).slice(-keptOutputCharacters);
    };
    child.stdout.on(
      'data',
      frameReader((frame) => this.#receive(frame), keep),
    );
    child.stderr.on('data', keep);
    // A broken pipe means that the runner has ended, and its exit says more.
    child.stdin.on('error', () => {});
    this.#exited = new Promise((resolve) => {
      const end = (cause: string) => {
        const said = this.#output.trim().split('\n').at(-1);
        this.#fail(
          remote
            ? new LinkLost(`the link closed${said ? `, after "${said}"` : ''}`)
            : new RunnerDied(`the runner ${cause}`),
        );
        resolve();
      };
      child.on('error', (error) => end(`could not start: ${error.message}`));
      child.on('exit', (code, signal) => {
        const cause = signal ? `was ended by ${signal}` : `exited with status ${code}`;
        // A driver's own children may hold the pipes open for ever.
        const timer = setTimeout(() => end(cause), lastWordsMs);
        child.on('close', () => {
          clearTimeout(timer);
          end(cause);
        });
      });
    });
  }

  get alive(): boolean {
    return this.#death === null;
  }

  /** The end of what driver and kernels have printed since the last call. */
  takeOutput(): string {
    const output = this.#output.trim();
    this.#output = '';
    return output;
  }

  async request<C extends Command>(
    command: C,
    request: RequestOf<C>,
    deadline: Deadline,
    payload?: Uint8Array,
  ): Promise<ReplyOf<C> & { payload: Buffer }> {
    if (this.#death) throw this.#death;
    if (this.#pending)
      throw new Error(`"${command}" was sent before "${this.#pending.command}" was answered`);
    const totalMs = Math.min(deadline.totalMs, 2 ** 31 - 1);
    const timer = setTimeout(() => this.#fail(new RunnerTimeout(command, totalMs)), totalMs);
    try {
      const answer = await new Promise<{ reply: unknown; payload: Buffer }>((resolve, reject) => {
        this.#pending = { command, deadline, resolve, reject };
        for (const part of encodeFrame({ command, ...request }, payload)) this.#child.stdin.write(part);
      });
      return { ...(answer.reply as ReplyOf<C>), payload: answer.payload };
    } finally {
      clearTimeout(timer);
      this.#pending = null;
    }
  }

  /** Nothing is released first: drivers crash and hang on teardown, and the system frees it all. */
  async kill(): Promise<void> {
    this.#fail(new RunnerDied('the runner was stopped'));
    await this.#gone;
  }

  #receive({ header, payload }: Frame): void {
    const message = parseMessage(header);
    const pending = this.#pending;
    if (!message) this.#fail(new RunnerDied('the runner sent a damaged message'));
    else if ('ended' in message) {
      this.#lastWords.ended = true;
      this.#fail(new RunnerDied(`the runner ${message.ended}`));
    } else if ('runningMs' in message) {
      const limitMs = pending?.deadline.runningMs ?? pending?.deadline.totalMs ?? Number.POSITIVE_INFINITY;
      if (message.runningMs > limitMs) this.#fail(new RunnerTimeout(pending!.command, limitMs));
    } else if (this.#death) this.#lastWords.answer = true;
    else if ('reply' in message) pending?.resolve({ reply: message.reply, payload });
    else pending?.reject(new RunnerRefusal(message.refusal));
  }

  #fail(error: Error): void {
    if (this.#death) return;
    this.#death = error;
    const pending = this.#pending;
    const ending = Promise.race([this.#exited, sleep(dyingMs, undefined, { ref: false })]);
    if (!this.#remote && !this.#lastWords.ended) {
      pending?.reject(error);
      this.#killChild();
      this.#gone = ending;
      return;
    }
    // Killing adb or ssh would leave the runner be, and cut off its last output. The end of its input kills it.
    this.#child.stdin.end();
    this.#gone = ending.then(() => {
      this.#killChild();
      const { ended, answer } = this.#lastWords;
      const wasTheLink = error instanceof RunnerTimeout && (!ended || answer);
      pending?.reject(wasTheLink ? new LinkLost('the link stalled') : error);
    });
  }

  #killChild(): void {
    const { pid, exitCode, signalCode } = this.#child;
    if (pid === undefined || exitCode !== null || signalCode !== null) return;
    this.#child.kill('SIGKILL');
    try {
      // Whatever its driver has started, such as a linker.
      process.kill(-pid, 'SIGKILL');
    } catch {
      // It has no process group of its own.
    }
  }
}

function parseMessage(header: string): RunnerMessage | null {
  try {
    const message: unknown = JSON.parse(header);
    return typeof message === 'object' ? (message as RunnerMessage | null) : null;
  } catch {
    return null;
  }
}
